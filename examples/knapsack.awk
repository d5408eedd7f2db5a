# Reads `n T`, then `value weight` for each item, and prints the optimum.
NR == 1 { T = $2; next }
{ for (t = T; t >= $2; t--) if (best[t - $2] + $1 > best[t]) best[t] = best[t - $2] + $1 }
END { printf "%d\n", best[T] }

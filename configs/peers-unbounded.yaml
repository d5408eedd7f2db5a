name: peers-unbounded
description: Our unbounded solvers and the general ones on unbounded-hard. A peer that is not installed is skipped.
problem: unbounded
generator: unbounded_hard
seeds: 2
limits: {seconds: 10, warmup: 10, memory: 8 GiB}
algorithms: [auto, residue, steinitz, doubling, cpsat, highs]
baseline: highs

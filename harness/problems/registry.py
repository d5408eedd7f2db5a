"""The built-in problems by the names that configs use."""

from capdp.harness.problems import chains, convolution, knapsack, lemmas, monge

PROBLEMS = {
    "knapsack": knapsack.KNAPSACK,
    "knapsack_profile": knapsack.KNAPSACK_PROFILE,
    "unbounded": knapsack.UNBOUNDED,
    "unbounded_profile": knapsack.UNBOUNDED_PROFILE,
    "bounded": knapsack.BOUNDED,
    "convolution": convolution.CONVOLUTION,
    "chain": chains.CHAIN,
    "separated": chains.SEPARATED,
    "increasing": chains.INCREASING,
    "concavity": lemmas.CONCAVITY,
    "monge_path": monge.MONGE_PATH,
    "monge_to_all": monge.MONGE_TO_ALL,
    "monge_by_length": monge.MONGE_BY_LENGTH,
    "needed_edges": lemmas.NEEDED_EDGES,
}

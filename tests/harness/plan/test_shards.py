"""Every instance falls in one shard, and each shard gets some of every size."""

from collections import Counter

import pytest

from capdp.harness.config.loading import load_all, load_experiment
from capdp.harness.plan.shards import as_shards
from capdp.harness.plan.trials import Plan


def trials_by_shard(experiments, count):
    return [
        [trial for one in as_shards(experiments, number, count, None) for trial in Plan(one, one.points).trials]
        for number in range(1, count + 1)
    ]


def load(lab, **keys):
    lab.write("p.py", "def f(n): return n\ng = f")
    return load_experiment(lab.config(algorithms=["p.py:f", "p.py:g"], **keys))


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7, 100])
def test_the_shards_make_up_the_whole_run(lab, count):
    experiment = load(lab, grid={"kind": ["a", "b", "c"], "n": [10, 100, 1000, 10_000]}, seeds=2)
    shards = trials_by_shard([experiment], count)
    whole = Plan(experiment, experiment.points).trials
    assert sorted(trial.key for shard in shards for trial in shard) == sorted(trial.key for trial in whole)
    assert {count for shard in shards for count in Counter(trial.recipe.key for trial in shard).values()} == {2}
    for n in 10, 100, 1000, 10_000:
        instances = [sum(trial.values["n"] == n for trial in shard) // 2 for shard in shards]
        assert max(instances) - min(instances) <= 2
    assert max(map(len, shards)) - min(map(len, shards)) <= 2


def test_as_many_sizes_as_shards_do_not_put_the_largest_together(lab):
    shards = trials_by_shard([load(lab, grid={"kind": list("abcd"), "n": [1, 2, 3, 4]})], 4)
    assert [sorted({trial.values["n"] for trial in shard}) for shard in shards] == [[1, 2, 3, 4]] * 4


def test_experiments_that_choose_their_sizes_go_whole_to_different_shards(lab):
    lab.write("p.py", "def f(n): return n")
    paths = [
        lab.write(f"{name}.yaml", lab.config(name=name, grid={"n": {"from": 4}}, seeds=3).read_text()) for name in "ab"
    ]
    assert list(map(len, trials_by_shard(load_all(paths, False), 3))) == [3, 3, 0]

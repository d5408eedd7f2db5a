from capdp.harness.core.columns import as_cells, as_row
from capdp.harness.core.rows import Recall, Row, Samples, Status


def test_a_row_comes_back_from_its_cells():
    row = Row(
        Status.OK,
        grid_point='{"n": 4}',
        parameters={"n": 4, "T": 9},
        costs={"answer": "digest", "lines": 7},
        unsearched={"lines": 5},
        remembers_results=Recall.CLEARED,
        waits_or_parallel=False,
    ).with_samples(Samples((2.0, 1.0), (1.5, 0.5), (0.1, 0.1)))
    assert as_row(as_cells(row)) == row


def test_a_parameter_takes_a_column_and_is_not_read_as_its_field():
    row = Row(Status.OK, grid_point='{"lines": 3}', parameters={"lines": 3, "cpu_seconds": 8}, cpu_seconds=0.5)
    again = as_row(as_cells(row), parameters=["cpu_seconds"])
    assert (again.parameters, again.costs, again.cpu_seconds) == (row.parameters, {}, None)


def test_the_sentences_of_format_version_3_become_flags():
    remembers = "it remembers results between calls, so only the cost of a first call is used"
    failed = "it failed when it was timed again, so only its earlier samples are used (no)"
    assert as_row({"status": "ok", "detail": remembers}).remembers_results is Recall.IN_PROCESS
    assert as_row({"status": "ok", "detail": failed}).repeat_failed

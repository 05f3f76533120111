import numpy as np
import pytest

from tests.tables.samples import noted, read
from xlbercop.errors import BercopError
from xlbercop.tables.curves import observed_at, observed_curves

HEADER = (
    "Period,PeriodWeight,EventId,Year,Month,Day,Hour,Minute,"
    "SummaryId,SampleId,Loss,ImpactedExposure\n"
)
# Period, event, day, summary and mean loss. Period 2 has event 5 twice, and event 7 hits both.
EVENTS = [(2, 5, 1, 1, 30), (2, 5, 9, 1, 30), (3, 7, 1, 1, 40), (3, 7, 1, 2, 25), (3, 8, 2, 1, 50)]


def splt(weight="0.100000", samples=(-1, 1, 2)):
    """Sample s holds the mean plus s, and the statistics below -1 hold nonsense."""
    return HEADER + "".join(
        f"{period},{weight},{event},{period},1,{day},0,0,{summary},{sample},"
        f"{loss + max(sample, 0) + 999 * (sample < -1)}.00,5000.00\n"
        for period, event, day, summary, loss in EVENTS
        for sample in samples
    )


def test_the_mean_is_taken_and_the_weight_gives_the_periods(tmp_path):
    table = read(tmp_path, splt(samples=(-5, -1, 1, 2)))
    assert table.names == ("SummaryId 1", "SummaryId 2")
    assert table.values.tolist() == [[0, 0], [60, 0], [90, 25]] + [[0, 0]] * 7
    assert table.largest[:3].tolist() == [0, 30, 65]
    assert noted(table, "--where SampleId=2")
    assert observed_curves(table) == [(2, 0, 0), (5, 60, 30), (10, 115, 65)]


def test_samples_are_runs_of_their_own(tmp_path):
    assert read(tmp_path, splt(), where="SampleId=2").values[1].tolist() == [64, 0]
    for table in (
        read(tmp_path, splt(), where="SampleId!=-1"),
        read(tmp_path, splt(samples=(-3, 1, 2))),
    ):
        assert table.values.shape == (20, 2)
        assert table.values[[1, 11], 0].tolist() == [62, 64]


def test_a_table_of_moments_is_read_by_its_analytical_mean(tmp_path):
    rows = "".join(f"{at},0.25,9,1,{kind},0,{at * kind},3\n" for at in (1, 3) for kind in (1, 2))
    header = "Period,PeriodWeight,EventId,SummaryId,SampleType,ChanceOfLoss,MeanLoss,SDLoss\n"
    assert read(tmp_path, header + rows).values.tolist() == [[1], [0], [3], [0]]


@pytest.mark.parametrize(
    ("weight", "count"), [("0.000333", 3000), ("0.142857", 7), ("0.000067", 15000), ("2e-4", 5000)]
)
def test_a_rounded_weight_gives_the_round_number(tmp_path, weight, count):
    assert len(read(tmp_path, splt(weight)).values) == count


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (splt().replace("3,0.100000", "3,0.200000"), "unequal weights in 'PeriodWeight'.*B8"),
        (splt().replace("0.100000", "", 1), "B2 .* is blank"),
        (splt("0.000000"), "--periods"),
        (splt("0.500000"), "reaches period 3"),
        ("SummaryId,EPCalc,EPType,ReturnPeriod,Loss\n" + "1,1,1,10,5.5\n" * 9, "exceedance table"),
        ("EventId,SummaryId,SampleId,Loss\n" + "1,1,1,5.5\n" * 9, "event loss table"),
    ],
)
def test_what_gives_no_equally_likely_periods_is_refused(tmp_path, text, message):
    with pytest.raises(BercopError, match=message):
        read(tmp_path, text)


def test_between_two_ranks_the_loss_is_linear_in_the_return_period():
    losses = np.array([0, 10, 40, 0, 100, 0])  # The largest three stand at 6, 3 and 2 years.
    assert observed_at(losses, [6, 4, 3, 2.5]).tolist() == [100, 60, 40, 25]

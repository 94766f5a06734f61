from simpy_rwa.results.csv_file import write_csv


def test_a_number_and_a_truth_value_that_are_equal_keep_their_own_text(tmp_path):
    """An unconfirmed design whose interval starts at 0, and a confirmed one that costs 1."""
    rows = [
        {"cost": 7.0, "confirmed": False, "ci_low": 0.0},
        {"cost": 1.0, "confirmed": True, "ci_low": 0.5},
    ]
    write_csv(tmp_path / "t.csv", rows)
    assert (tmp_path / "t.csv").read_text() == "cost,confirmed,ci_low\n7,false,0\n1,true,0.5\n"

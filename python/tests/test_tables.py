"""The flags for tables, as keywords."""

import pytest

import tourbound


def test_keywords_say_how_to_read_a_table(tmp_path):
    path = tmp_path / "pairs.txt"
    path.write_text("1,000:A:B\n1,000:A:C\n7,000:B:C\n")
    for columns in ("length,from,to", ["length", "from", "to"]):
        assert tourbound.solve(path, table="pairs", columns=columns, delimiter=":", decimal="comma").objective == 9
    with pytest.raises(ValueError, match="did you mean `pairs`"):
        tourbound.Instance(path, table="pair")


def test_a_dict_gives_the_roles_of_headings(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("0,1\n10,10\n10,20\n20,20\n20,10\n")
    assert tourbound.solve(path, columns={"x": 0, "y": 1}, sheet=None).objective == 40


def test_a_sheet_is_chosen_by_name_or_number(checkout):
    path = checkout / "tests/workbooks/sheets.xlsx"
    assert [tourbound.solve(path, sheet=sheet).objective for sheet in ("Sites", 3)] == [6.25, 80]
    with pytest.warns(UserWarning, match="the sheet `Sites` is read"):
        assert tourbound.Instance(path).labels == ["a", "b", "c", "d"]


def test_the_keywords_need_a_file():
    with pytest.raises(ValueError, match="`sheet` says how to read a file"):
        tourbound.Instance(coords=[[0, 0], [1, 1]], sheet=1)

"""Results of more than one cell. Expected values are squares, placed as Excel documents."""

from spreadsheets import Outcome, calculated, parts_of, replaced, workbook

SHEET = "xl/worksheets/sheet1.xml"


def test_a_dynamic_array_grows():
    outcome = calculated({"A1:B2": "#=SQUARES(3)", "D1": "=B3", "D2": "=SUM(_xlfn.ANCHORARRAY(A1))"})
    assert outcome["A1:B3"] == [[1, 1], [2, 4], [3, 9]]
    assert (outcome["D1:D2"], outcome.formula("A1").ref) == ([[9], [20]], "A1:B3")


def test_a_dynamic_array_shrinks_and_leaves_no_stale_cell():
    content = workbook({"A1:C3": "#=SQUARES(1)", "E1": "=COUNT(A1:C3)"})
    outcome = Outcome(replaced(content, SHEET, '<c r="A2">', '<c r="A2"><f ca="1"/>'))
    assert outcome.formula("A2") is None
    assert outcome["A1:C2"] == [[1, 1, None], [None] * 3]
    assert (outcome["E1"], outcome.formula("A1").ref) == (2, "A1:B1")


def test_spills_feed_each_other_in_any_order():
    cells = {"A1": "=TOTAL(C:D)", "C1": "#=SQUARES(G2)", "F1": "#=SQUARES(I2)", "I1": "#=SQUARES(2)"}
    outcome = calculated(cells)
    assert (outcome["A1"], outcome.failures) == (10 + 30, {})


def test_a_spill_reference_to_one_value_or_to_a_failure():
    cells = {"A1": "#=ADD_UP(1)", "B1": "=TOTAL(A1#)", "A2": "#=ADD_UP(-1)", "B2": "=TOTAL(A2#)"}
    outcome = calculated(cells)
    assert (outcome["B1"], list(outcome.failures)) == (321, ["S!A2", "S!B2"])


def test_a_long_chain_of_spills():
    cells = {f"A{3 * n + 1}": f"#=SQUARES(2)+B{3 * n + 5}" for n in range(60)}
    outcome = calculated(cells | {"B182": 0, "D1": "=MAX(B:B)", "D2": "=INDEX(B:B,2)"})
    assert (outcome["B2"], outcome["D1:D2"], outcome.failures) == (240, [[240], [240]], {})


def test_a_blocked_spill_names_the_cell_in_the_way():
    outcome = calculated({"A1": "#=SQUARES(3)", "B3": "mine"})
    assert outcome.failures == {"S!A1": "cannot spill into A1:B3: B3 is not empty"}
    assert outcome["A1:B3"] == [["#VALUE!", None], [None, None], [None, "mine"]]


def test_of_two_spills_that_meet_one_fails():
    outcome = calculated({"A2": "#={1,2,3}", "B1": "#={4;5;6}"})
    assert list(outcome.failures.values()) == ["#SPILL!: cannot spill, because another array is in the way"]


def test_a_spill_past_formualizers_own_limit():
    outcome = calculated({"A1": "#=SQUARES(6000)", "D1": "=TOTAL(A:A)", "D2": "=ROWS(_xlfn.ANCHORARRAY(A1))"})
    assert (outcome["B6000"], outcome["D1:D2"], outcome.failures) == (36e6, [[3000 * 6001], [6000]], {})


def test_a_large_spill_that_meets_another_fails():
    assert "spills into the array at S!A2" in calculated({"A2": "#={1,2,3}", "B1": "#=SQUARES(6000)"}).failures["S!B1"]


def test_a_fixed_array_is_filled_out_with_na_which_is_no_failure():
    outcome = calculated({"A1:C3": "{=SQUARES(2)}", "E1:E2": "{=ADD_UP(1)}"})
    assert outcome["A1:C3"] == [[1, 1, "#N/A"], [2, 4, "#N/A"], ["#N/A"] * 3]
    assert (outcome["E1:E2"], outcome.failures, outcome.notes) == ([[321], [321]], {}, [])


def test_a_fixed_array_that_is_too_small_says_so():
    outcome = calculated({"A1:B2": "{=SQUARES(3)}", "A3": "mine"})
    assert outcome["A1:B3"] == [[1, 1], [2, 4], ["mine", None]]
    assert outcome.notes == ["S!A1: gives 3 by 2 cells, of which its array, A1:B2, shows only some"]


def test_a_plain_formula_from_a_program_spills_and_becomes_a_dynamic_array():
    outcome = calculated({"A1": 2, "B1": "=SQUARES(A1)"})
    assert (outcome["B1:C2"], outcome.formula("B1").ref) == ([[1, 1], [2, 4]], "B1:C2")
    reference = parts_of(workbook({"A1": "#=1"}))["xl/metadata.xml"]  # XlsxWriter's copy of what Excel saves
    assert parts_of(outcome.content)["xl/metadata.xml"] == reference
    again = Outcome(replaced(outcome.content, SHEET, '<c r="A1"><v>2</v>', '<c r="A1"><v>3</v>'))
    assert again["C3"] == 9


def test_a_plain_formula_shows_its_first_cell_if_a_spreadsheet_did_or_there_is_no_room():
    saved_by_excel = replaced(workbook({"A1": "=SQUARES(2)"}), SHEET, "<v>0</v>", "<v>1</v>")
    for outcome in (Outcome(saved_by_excel), calculated({"A1": "=SQUARES(2)", "A2": 7})):
        assert (outcome["A1:B1"], outcome.failures) == ([[1, None]], {})
        assert "shows the first" in outcome.notes[0]


def test_index_over_arrays_of_places():
    table = {"A1": [[1, 1], [2, None]]}
    outcome = calculated(table | {"D1": "#=INDEX(A1:B2,{2;1.9;3},{1,2})", "G1": '#=INDEX(A1:B2,{2;"x"},1)'})
    assert outcome["D1:E3"] == [[2, 0], [1, 1], ["#REF!", "#REF!"]]
    assert outcome["G1:G2"] == [[2], ["#VALUE!"]]


def test_a_result_replaces_a_stored_one_of_another_kind_that_python_holds_equal():
    stored = replaced(workbook({"A1": "=1=1"}), SHEET, "<v>0</v>", "<v>1</v>")
    assert Outcome(stored)["A1"] is True


def test_calculating_twice_changes_nothing():
    once = calculated({"A1": "=SQUARES(3)", "D1:D4": "{=A1:A3*2}", "F1": "#=ADD_UP(A1:A3)", "H1": '="a"&1/0'})
    assert Outcome(once.content).content == once.content

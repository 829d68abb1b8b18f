"""Every argument and setting of every function, given what users type by mistake.

Each starts from the function's example. A refusal must name the argument; anything else must be a proper result.
"""

import re

import pytest

import examples
from supersenior_udfs import InputError
from supersenior_udfs.calls.arguments import Single
from supersenior_udfs.calls.other_settings import OtherSettings
from supersenior_udfs.calls.registry import FUNCTIONS

EXTREMES = (0, -1, 1e-300, 1e300)
FROM_EACH_FAMILY = {"jumps": 0.5, "seed": 7, "decay": 0.9, "contagion": True, "recovery_floor": 0.1, "new_issue": 5}
REPORTS_ON_INPUT = {"ABX_INPUT_REPORT"}
"""Their result says what is wrong with the input, so they do not refuse it."""

# With this scope a function's tests run together, while the engine still holds its fits and lattices.
every_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS, scope="module")
WITH_SETTINGS = {name: function for name, function in FUNCTIONS.items() if function.settings}


def example(function):
    given = examples.arguments(function)
    return given + [None] * (len(function.parameters) - len(given))


def refusal(function, place, value):
    """The error, or None if there was a result. Any other exception fails the test."""
    arguments = example(function)
    arguments[place] = value
    try:
        function.call(arguments)
    except InputError as error:
        assert error.remedy
        return error
    return None


@every_function
def test_an_error_cell_is_never_a_default(function):
    for place, parameter in enumerate(function.parameters):
        for error_cell in ("#REF!", -2146826243):
            error = refusal(function, place, error_cell)
            assert error and error.argument == parameter.name, parameter.name


@every_function
def test_true_and_nonsense_are_refused_by_name(function):
    for place, parameter in enumerate(function.parameters):
        for nonsense in (True, "n/a?"):
            error = refusal(function, place, nonsense)
            is_reported = error is None and function.name in REPORTS_ON_INPUT
            assert is_reported or (error and error.argument == parameter.name), (parameter.name, nonsense)


@every_function
def test_extreme_numbers_give_a_result_or_a_refusal(function):
    for place, parameter in enumerate(function.parameters):
        if isinstance(parameter.kind, Single):
            outcomes = [refusal(function, place, number) for number in EXTREMES]
            assert any(outcomes) or function.name in REPORTS_ON_INPUT, f"{parameter.name} takes anything"


@every_function
def test_a_table_may_have_a_title_blank_rows_and_room_to_spare(function):
    arguments = example(function)
    for place, parameter in enumerate(function.parameters):
        table = arguments[place]
        if isinstance(table, list) and not isinstance(parameter.kind, Single) and isinstance(table[0][0], str):
            header = [f"\u00a0{cell} " if isinstance(cell, str) else cell for cell in table[0]]
            arguments[place] = [["Pasted on Monday"], [None], header, *table[1:], *[[None] * 40] * 500]
    pasted, clean = (re.sub(r"row \d+", "row", str(function.call(given))) for given in (arguments, example(function)))
    assert pasted == clean


@pytest.mark.parametrize("function", WITH_SETTINGS.values(), ids=WITH_SETTINGS, scope="module")
def test_keys_that_cannot_matter_change_nothing(function):
    arguments = example(function)
    place, own = [p.name for p in function.parameters].index("settings"), {setting.key for setting in function.settings}
    others = OtherSettings(function.name, [])
    block = [
        f"{key}={value}" for key, value in FROM_EACH_FAMILY.items() if key not in own and not others.objection(key)
    ]
    alone = function.call(arguments)
    arguments[place] = "; ".join(filter(None, (arguments[place], *block)))
    found = function.call(arguments)
    if function.name == "LOSS_IMPLIED_DYNAMICS":  # it hands on what it was given
        found, alone = found[-2:], alone[-2:]
    assert len(block) >= 3
    assert found == alone


@every_function
def test_an_unknown_setting_names_the_nearest(function):
    for setting in function.settings[:1]:
        error = refusal(function, [p.name for p in function.parameters].index("settings"), f"{setting.key}q=1")
        assert f"the nearest is {setting.key}" in error.remedy

"""install, uninstall and doctor: for Excel on a folder that stands for a Windows profile, for LibreOffice for real."""

import shutil
import sys
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import pytest
from click.testing import CliRunner

from hosts.calc import private_profile
from supersenior_addin import hosting, trial
from supersenior_addin.cli import main
from supersenior_addin.commands import doctor
from supersenior_addin.excel import installation
from supersenior_addin.excel.build import build_xlam
from supersenior_addin.excel.installation import Excel
from supersenior_addin.libreoffice.installation import LibreOffice

SECURITY = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0\Excel\Security"
POLICY = SECURITY.replace("Software", r"Software\Policies")
RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
DEFENDER = r"HKEY_LOCAL_MACHINE\SOFTWARE\Policies\Microsoft\Windows Defender"
GROUP_POLICY = DEFENDER + r"\Windows Defender Exploit Guard\ASR\Rules", RULE
LOCAL_RULE = GROUP_POLICY[0].replace(r"\Policies", ""), RULE
INTUNE = DEFENDER + r"\Policy Manager", "ASRRules"


def run(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    return result.exit_code, result.output


@pytest.fixture
def registry():
    return {(r"HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe", ""): "EXCEL.EXE"}


@pytest.fixture
def profile(tmp_path_factory):
    """Empty for each test, but always at one path, for which the add-in is then built once."""
    folder = tmp_path_factory.getbasetemp() / "José Ørsted"
    folder.mkdir()
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def windows(profile, monkeypatch, registry):
    """A sound machine on which the add-in is not yet installed."""
    (profile / "Scripts").mkdir()
    for bits in (32, 64):
        (profile / f"xlwings{bits}-{metadata.version('xlwings')}.dll").touch()
    excel = Excel(profile / "Roaming", profile / "Scripts" / "pythonw.exe", "cp1252", lambda *key: registry.get(key))
    monkeypatch.setattr(Excel, "here", lambda: excel)
    monkeypatch.setattr(LibreOffice, "here", lambda: None)
    monkeypatch.setattr(doctor, "python_failure", lambda *_: "")
    monkeypatch.setattr(installation, "run_trial", lambda *_: hosting.Timing(2.54, 0.31))
    return excel


def test_excel_install_and_uninstall_can_be_repeated(windows):
    addin = windows.roaming / "Microsoft" / "Excel" / "XLSTART" / "supersenior.xlam"
    assert [run("install")[0], run("install", "Excel")[0], run("doctor")[0]] == [0, 0, 0]
    assert list(addin.parent.iterdir()) == [addin]
    assert addin.read_bytes() == build_xlam(str(windows.interpreter))
    assert [run("uninstall")[0], run("uninstall")[0]] == [0, 0]
    assert not addin.exists()


def test_excel_that_holds_the_file_open_is_told_to_close(windows, monkeypatch):
    replace(windows, interpreter=Path("older")).install()
    before = windows.path.read_bytes()

    def locked(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    status, output = run("install")
    assert (status, windows.path.read_bytes()) == (1, before)
    assert "close every Excel window" in output


def test_doctor_names_every_fault_with_a_remedy(windows, registry, monkeypatch):
    replace(windows, interpreter=Path("older")).install()
    (windows.roaming / "Microsoft" / "AddIns").mkdir()
    (windows.roaming / "Microsoft" / "AddIns" / "supersenior.xlam").touch()
    next(windows.interpreter.parents[1].glob("xlwings64*")).unlink()
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\Python")
    registry.clear()
    registry.update({(SECURITY, "RequireAddinSig"): 1, (POLICY, "DisableAllAddins"): 1})
    monkeypatch.setattr(Excel, "here", lambda: replace(windows, code_page="cp1251"))
    monkeypatch.setattr(installation, "run_trial", trial.run_trial)

    status, output = run("doctor")
    faults = ["another version", "second copy", "code page", "xlwings64", "cannot serve", "was not found"]
    faults += ["policy, Excel disables all add-ins", "only signed add-ins", "Microsoft Store"]
    assert status == 1
    assert [fault for fault in faults if fault not in output] == []
    assert output.count("Remedy: ") == len(faults)


def test_doctor_names_a_library_that_does_not_load(monkeypatch):
    monkeypatch.setattr(doctor, "python_failure", lambda *_: "No module named 'scipy'")
    status, output = run("doctor")
    assert status == 1
    assert "No module named 'scipy'\n    Remedy: " in output


def test_doctor_says_how_long_the_start_and_a_call_took(windows):
    windows.install()
    status, output = run("doctor")
    assert status == 0
    assert "Excel: Python started in 2.5 s, and TRANCHE_SPREAD answered in 0.3 s." in output


def test_trial_really_calls_and_checks_the_answer(monkeypatch):
    assert isinstance(trial.run_trial(sys.executable, "supersenior_addin.libreoffice.client"), hosting.Timing)
    monkeypatch.setattr(trial, "python_output", lambda *_: "[1, 1, 0.5]")
    assert "gave 0.5 where" in trial.run_trial(sys.executable, "any").what


@pytest.mark.parametrize(
    ("values", "is_named"),
    [
        ({GROUP_POLICY: "1"}, True),
        ({GROUP_POLICY: "6"}, True),
        ({GROUP_POLICY: "2", LOCAL_RULE: 1}, False),  # audit only
        ({LOCAL_RULE: 1}, True),
        ({INTUNE: f"3b576869-a4ec-4529-8536-b80a7769e899=2|{RULE.lower()}=1"}, True),
        ({INTUNE: f"3b576869-a4ec-4529-8536-b80a7769e899=1|{RULE.lower()}=0"}, False),
    ],
)
def test_doctor_names_defender_s_rule_and_what_to_ask_for(windows, registry, values, is_named):
    windows.install()
    registry.update(values)
    status, output = run("doctor")
    assert [status == 1, RULE in output, f"ask IT to exclude {windows.interpreter}" in output] == [is_named] * 3


def test_policy_overrides_the_user_s_own_setting(windows, registry):
    registry.update({(SECURITY, "RequireAddinSig"): 1, (POLICY, "RequireAddinSig"): 0})
    assert [problem.remedy for problem in windows.problems()] == ["run: supersenior install"]


def test_hosts_python_ignores_the_working_folder_and_the_host_s_path(tmp_path, monkeypatch):
    (tmp_path / "beside_the_workbook.py").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert hosting.python_failure(sys.executable, "import json") == ""
    assert "No module named" in hosting.python_failure(sys.executable, "import beside_the_workbook")


def test_on_a_mac_install_says_what_works(monkeypatch):
    monkeypatch.setattr(LibreOffice, "here", lambda: None)
    monkeypatch.setattr(sys, "platform", "darwin")
    _, output = run("install")
    assert "Excel for Mac cannot run these functions" in output
    assert "supersenior recalc" in output
    assert run("install", "excel")[0] == 1


def test_libreoffice_install_upgrade_and_uninstall(libreoffice, tmp_path, monkeypatch):
    for name, value in private_profile(tmp_path / "José Ørsted").items():
        monkeypatch.setenv(name, value)
    assert "is not installed" in libreoffice.problems()[0].what
    replace(libreoffice, interpreter="/older/python").install()
    assert "another version" in libreoffice.problems()[0].what

    assert [run(command, "libreoffice")[0] for command in ("install", "install", "doctor")] == [0, 0, 0]
    assert "removed" in run("uninstall", "libreoffice")[1]
    assert run("uninstall", "libreoffice") == (0, "LibreOffice: the extension was not installed.\n")


def test_doctor_names_the_rule_against_win32_calls(windows, registry):
    windows.install()
    registry[GROUP_POLICY[0], "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"] = "1"
    (problem,) = windows.problems()
    assert "Block Win32 API calls from Office macros" in problem.what
    assert f"exclude {windows.path}" in problem.remedy


def test_doctor_names_a_policy_against_the_user_s_trusted_locations_unless_it_lists_ours(windows, registry):
    windows.install()
    registry[POLICY.replace("Excel", "Common") + r"\Trusted Locations", "Allow User Locations"] = 0
    assert [problem.remedy for problem in windows.problems()] == [
        f"ask IT to make {windows.path.parent} a trusted location"
    ]
    listed = POLICY + r"\Trusted Locations\Location3"
    registry[listed, "Path"] = r"%AppData%\Microsoft\Excel"
    assert len(windows.problems()) == 1
    registry[listed, "AllowSubfolders"] = 1
    assert windows.problems() == []

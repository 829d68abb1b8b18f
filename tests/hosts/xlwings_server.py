"""xlwings' real Windows UDF server, run on any system in a process of its own. Off Windows, pywin32 is stood in for.

`Server` is the tests' end of it. Values cross as pywin32 would deliver them: see `com`.
"""

import atexit
import ctypes
import pickle
import subprocess
import sys
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from supersenior_addin.excel import server

MISSING = -2147352572  # DISP_E_PARAMNOTFOUND
_RANGE_INTERFACE = "{00020846-0000-0000-C000-000000000046}"
_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""


def error(number):
    """VBA's CVErr(number), as it arrives over COM."""
    return 0x800A0000 - 2**32 + number


def com(value):
    """Excel sends every number as a float, and a range as a tuple of rows."""
    if isinstance(value, list | tuple):
        return tuple(map(com, value))
    return float(value) if type(value) is int else value


@dataclass
class Range:
    """An Excel range in currency format, whose Value keeps four places."""

    Value2: object
    Address: str = "$B$2"
    uses_1904: bool = False
    areas: int = 1

    def __getattr__(self, name):
        if name == "Value":
            return round(Decimal(self.Value2), 4)
        if name == "Areas":
            return SimpleNamespace(Count=self.areas)
        if name == "Worksheet":
            book = SimpleNamespace(Date1904=self.uses_1904, Application=SimpleNamespace(Hwnd=0))
            return SimpleNamespace(Name="Deal", Parent=book)
        if name == "_oleobj_":
            attributes = SimpleNamespace(iid=sys.modules["pywintypes"].IID(_RANGE_INTERFACE))
            return SimpleNamespace(GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: attributes))
        if name in ("Row", "Column"):
            return 2
        if name in ("Rows", "Columns"):
            return SimpleNamespace(Count=1)
        raise AttributeError(name)


class ComError(Exception):
    """An exception in Python, which VBA sees as a run-time error."""


class Server:
    def __init__(self):
        command, tests = [sys.executable, "-m", "hosts.xlwings_server"], Path(__file__).parents[1]
        self._process = subprocess.Popen(command, cwd=tests, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def call_udf(self, module, name, arguments):
        return self._ask("call_udf", module, name, tuple(arguments))

    def imported_functions(self):
        """The VBA that the stock add-in's Import Functions writes, and the help that it registers."""
        return self._ask("imported_functions")

    def evaluate(self, expression):
        """A direct Python call in the server's process."""
        return self._ask("evaluate", expression)

    def close(self):
        self._process.communicate(timeout=60)

    def _ask(self, *request):
        pickle.dump(request, self._process.stdin)
        self._process.stdin.flush()
        failed, reply = pickle.load(self._process.stdout)
        if failed:
            raise ComError(reply)
        return reply


def _not_wrapped(value):
    raise ValueError("not a wrapped Python object")


def _pretend_windows():
    import xlwings

    for name in _PYWIN32.split():
        sys.modules[name] = mock.MagicMock(name=name, __file__=name)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])
    sys.modules["pywintypes"].configure_mock(
        TimeType=type("TimeType", (datetime,), {}), com_error=type("com_error", (Exception,), {}), IID=str
    )
    sys.modules["win32com.client"].configure_mock(
        CDispatch=type("CDispatch", (), {}), DispatchBaseClass=type("DispatchBaseClass", (), {})
    )
    sys.modules["win32com.server.util"].unwrap = _not_wrapped  # a mock would record every argument of every call
    sys.modules["win32process"].GetWindowThreadProcessId = lambda window: (0, 0)
    sys.modules["pythoncom"].CoInitialize = lambda: None
    sys.modules["win32timezone"].TimeZoneInfo.utc.return_value = UTC
    with mock.patch.multiple(ctypes, create=True, oledll=mock.DEFAULT, windll=mock.DEFAULT, PyDLL=mock.DEFAULT):
        from xlwings import _xlwindows, com_server, udfs  # noqa: F401 (it needs the patches)
    atexit.unregister(_xlwindows.cleanup)  # it would end Excel processes that have no window
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret


def _serve():
    if sys.platform == "win32":
        server.load()
    else:
        _pretend_windows()
    from xlwings import com_server, udfs

    import supersenior_udfs

    def imported_functions():
        vba, book = [], mock.MagicMock(Name="Book1.xlsm", **{"Application.Version": "16.0"})
        book.VBProject.VBComponents.Import.side_effect = lambda path: vba.append(Path(path).read_text())
        udfs.get_udf_module("supersenior_udfs", None)
        udfs.import_udfs("supersenior_udfs", book)
        return vba[0], {
            call.args[0].partition("!")[2]: call.kwargs for call in book.Application.MacroOptions.mock_calls
        }

    actions = {
        "call_udf": com_server.XLPython().CallUDF,
        "imported_functions": imported_functions,
        "evaluate": lambda expression: eval(expression, {"udfs": supersenior_udfs}),
    }
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while requests.peek(1):
        action, *arguments = pickle.load(requests)
        try:
            reply = (False, actions[action](*arguments))
        except Exception as failure:
            reply = (True, f"{type(failure).__name__}: {failure}")
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    _serve()

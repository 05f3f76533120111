"""The Basic module that gives Calc a function for each name in the function table."""

from collections.abc import Iterable

MODULE = "xlbercop"

# With VBASupport a range arrives as an object, whose place and error cells can be asked for.
# A Basic error would raise a dialog for each cell, so a failure returns an array of three
# dimensions instead, which Calc shows as #VALUE!. Each call makes a service of its own: reading a
# range can calculate another formula, and two calls on one object would share their arguments.
_PRELUDE = """\
Option VBASupport 1
Option Explicit

' Added by the xlbercop extension each time LibreOffice starts. Changes here are lost.

Private Function XlbercopCall(functionName As String, given)
    Dim i As Long
    Dim passed
    Dim failure(0, 0, 0)
    On Error GoTo Failed
    passed = Array()
    If UBound(given) >= 0 Then ReDim passed(UBound(given))
    For i = 0 To UBound(given)
        If IsObject(given(i)) And Not IsArray(given(i)) Then
            Set passed(i) = given(i).CellRange
        Else
            passed(i) = given(i)
        End If
    Next
    XlbercopCall = CreateUnoService("{service}").callFunction(functionName, passed)
    Exit Function
Failed:
    XlbercopCall = failure
End Function
"""
# From its 16th instruction on, Basic stops to handle the window's events. A resize or a keystroke
# would then calculate other cells in the middle of this one, and those that depend on it would
# keep the error of a circular reference. So the first statement forbids that, until Basic returns.
_FUNCTION = """
Function {name}(ParamArray given())
    EnableReschedule False
    {name} = XlbercopCall("{name}", given)
End Function
"""


def basic_module(names: Iterable[str], service: str) -> str:
    """Return the source of a module whose functions forward to the UNO `service`."""
    functions = (_FUNCTION.format(name=name) for name in names)
    return _PRELUDE.format(service=service) + "".join(functions)

' Carries a cell function's arguments to Python, and its result or failure back.
' The other end is xlbercop/hosts/excel/bridge.py.
' Any open workbook can call the procedures of a standard module, so none of them takes a program
' to run, or returns an object that can run one.
Option Explicit
Option Private Module

#If Mac Then
#Else
    Private Declare PtrSafe Function CoRegisterMessageFilter Lib "ole32" _
        (ByVal wanted As LongPtr, ByRef previous As LongPtr) As Long
#End If

Private Const MAX_CELLS As Double = ${max_cells}
Private Const TALL_RANGE As Long = 10000
Private Const PAUSE_SECONDS As Long = 60
Private Const REFUSED As Long = vbObjectError + 513

' The reason for the first failure since "Why this error?" cleared it.
Public BercopReason As String

Private startFailure As String
Private startFailedAt As Date

Public Function BercopCall(ByVal functionName As String, ByVal labels As Variant, _
                           ByVal given As Variant) As Variant
    Dim sent() As Variant, reply As Variant, i As Long

    If IsPreview() Then
        BercopCall = Failure(functionName, xlErrNA, "It is not calculated while a dialog is " & _
            "open. Close that, and enter the formula again.")
        Exit Function
    End If

    On Error GoTo failed
    ReDim sent(0 To 2 * UBound(given) + 2)
    sent(0) = functionName
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            sent(2 * i + 1) = Place(given(i))
            sent(2 * i + 2) = Contents(given(i), labels(i))
        ElseIf Not IsMissing(given(i)) Then
            sent(2 * i + 2) = given(i)
        End If
    Next i
    reply = AskPython(sent)

    ' A lone text starts with four digits: 0000 before a result, an error's number before its reason.
    If VarType(reply) <> vbString Then
        BercopCall = reply
    ElseIf Left$$(reply, 4) = "0000" Then
        BercopCall = Mid$$(reply, 5)
    Else
        BercopCall = Failure(functionName, CLng(Left$$(reply, 4)), Mid$$(reply, 5))
    End If
    Exit Function

failed:
    If Err.Number = REFUSED Then
        BercopCall = Failure(functionName, xlErrValue, Err.Description)
    Else
        BercopCall = Failure(functionName, xlErrValue, _
            "The call to Python failed. Run 'xlbercop doctor' in a terminal, then restart Excel. " & _
            "The cause: " & Right$$(Err.Description, 600))
    End If
End Function

' Why Python cannot be started for this user, or "" if nothing is known against it.
Public Function BercopSetupProblem() As String
    Dim library As New xlwings, interpreter As String
    #If Mac Then
        ' The sandbox hides the interpreter from Excel, so only its entry can be checked.
        interpreter = library.GetConfig("INTERPRETER_MAC", "")
    #Else
        interpreter = library.GetConfig("INTERPRETER_WIN", "")
        If interpreter <> "" Then
            If Not library.FileExists(interpreter) Then
                BercopSetupProblem = "The Python that xlbercop was set up with is gone (" & _
                    interpreter & "). Run 'xlbercop install excel' in a terminal."
            End If
        End If
    #End If
    If interpreter = "" Then
        BercopSetupProblem = "xlbercop is not set up for this user. Install it, then run " & _
            "'xlbercop install excel' in a terminal."
    End If
End Function

Public Sub BercopRetryStart()
    startFailure = ""
End Sub

' A colon, which no file's name has, then four hexadecimal digits for each character.
Public Function BercopEncoded(ByVal text As String) As String
    Dim i As Long
    BercopEncoded = ":"
    For i = 1 To Len(text)
        BercopEncoded = BercopEncoded & Right$$("000" & Hex$$(AscW(Mid$$(text, i, 1))), 4)
    Next i
End Function

' The Function Wizard calculates the active cell at each keystroke, and disables the toolbar.
Private Function IsPreview() As Boolean
    On Error GoTo unknown
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    IsPreview = Place(Application.Caller) = Place(Application.ActiveCell)
unknown:
End Function

Private Function Failure(ByVal functionName As String, ByVal code As Long, _
                         ByVal reason As String) As Variant
    If functionName = "BERCOP_WHY" Then
        Failure = reason
    Else
        If BercopReason = "" Then BercopReason = functionName & ": " & reason
        Failure = CVErr(code)
    End If
End Function

Private Function Place(ByVal source As Range) As String
    Place = source.Row & " " & source.Column & " " & source.Worksheet.Name
End Function

Private Function Contents(ByVal source As Range, ByVal label As String) As Variant
    Dim rowCount As Long, used As Range

    ' Value2 would return the first area alone.
    If source.Areas.Count > 1 Then
        Err.Raise REFUSED, , label & " is a range in several pieces. Give one rectangle of cells."
    End If

    ' Of whole columns, the part below the sheet's last used row is blank and need not travel.
    rowCount = source.Rows.Count
    If rowCount > TALL_RANGE Then
        Set used = source.Worksheet.UsedRange
        If used.Row + used.Rows.Count - source.Row < rowCount Then
            rowCount = used.Row + used.Rows.Count - source.Row
        End If
        If rowCount < 1 Then rowCount = 1
    End If

    If CDbl(rowCount) * source.Columns.Count > MAX_CELLS Then
        Err.Raise REFUSED, , label & " has more than ${max_cells_text} cells. " & _
            "Select only the cells that hold data."
    End If

    ' Value would cut currency-formatted cells to four decimals.
    Contents = source.Resize(rowCount).Value2
End Function

Private Function AskPython(ByVal sent As Variant) As Variant
    #If Mac Then
        Err.Raise REFUSED, , "Cell functions need Excel for Windows. On a Mac, use the " & _
            "xlbercop tab's buttons, or LibreOffice Calc."
    #Else
        Dim library As New xlwings, server As Object, problem As String, code As Long
        Dim usual As LongPtr, unused As LongPtr

        problem = BercopSetupProblem()
        If problem <> "" Then Err.Raise REFUSED, , problem

        ' A failed start can be slow, and every formula of a workbook would wait for its own.
        If startFailure <> "" Then
            If Now < DateAdd("s", PAUSE_SECONDS, startFailedAt) Then Err.Raise REFUSED, , startFailure
        End If

        On Error GoTo notStarted
        Set server = library.XLPy()

        ' Excel's filter interrupts a call of over a minute with "waiting for another application".
        CoRegisterMessageFilter 0, usual
        On Error Resume Next
        AskPython = server.CallUDF("xlbercop.hosts.excel.bridge", "evaluate", sent)
        code = Err.Number
        problem = Err.Description
        On Error GoTo 0
        CoRegisterMessageFilter usual, unused
        If code <> 0 Then Err.Raise 5, , problem
        Exit Function

notStarted:
        startFailure = "Python did not start. Run 'xlbercop doctor' in a terminal. If it finds " & _
            "nothing, use Rebuild study on the xlbercop tab: this workbook needs xlwings " & _
            "${xlwings_version}. The cause: " & Left$$(Err.Description, 600)
        startFailedAt = Now
        Err.Raise REFUSED, , startFailure
    #End If
End Function

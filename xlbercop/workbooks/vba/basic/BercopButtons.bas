' The macros behind the buttons. Their work is done by xlbercop/hosts/excel/buttons.py, in a
' process of its own, so they run where cell functions do not.
Option Explicit

Private Const TITLE As String = "xlbercop"

Public Sub BercopMonteCarlo()
    RunMacro "monte_carlo"
End Sub

Public Sub BercopMakeStudy()
    RunMacro "make_study"
End Sub

Public Sub BercopRebuildStudy()
    RunMacro "rebuild_study"
End Sub

Public Sub BercopSelfTest()
    #If Mac Then
        MsgBox "Cell functions need Excel for Windows, so only the macros are tested.", _
            vbInformation, TITLE
    #Else
        Dim problem As String
        problem = CellFunctionProblem()
        If problem = "" Then
            MsgBox "Cell functions passed: a figure, an array, an error with its reason, and " & _
                "the Function Wizard's help. The macros are tested next.", vbInformation, TITLE
        Else
            MsgBox "Cell functions FAILED. " & problem, vbExclamation, TITLE
        End If
    #End If
    RunMacro "self_test"
End Sub

Public Sub BercopWhy()
    Dim cell As Range

    On Error GoTo failed
    If TypeName(Application.Selection) <> "Range" Then
        MsgBox "Select the cell that shows the error first.", vbInformation, TITLE
        Exit Sub
    End If
    Set cell = Application.ActiveCell

    BercopReason = ""
    If cell.HasArray Then
        cell.CurrentArray.Calculate
    ElseIf cell.HasFormula Then
        cell.Calculate
    End If

    If BercopReason <> "" Then
        MsgBox BercopReason, vbExclamation, TITLE
    ElseIf IsError(cell.Value2) Then
        MsgBox "No BERCOP_ function fails in " & cell.Address(False, False) & ". #SPILL! means " & _
            "that other cells are in the result's way, #NAME? that a name is misspelt, and #N/A " & _
            "at the edge of an array that it is larger than the result. Otherwise select the " & _
            "cell that the error comes from (Formulas > Trace Precedents) and ask again.", _
            vbInformation, TITLE
    Else
        MsgBox cell.Address(False, False) & " shows no error.", vbInformation, TITLE
    End If
    Exit Sub

failed:
    MsgBox "The cell could not be recalculated: " & Err.Description, vbExclamation, TITLE
End Sub

Private Sub RunMacro(ByVal macroId As String)
    Dim library As New xlwings, problem As String, status As Variant

    ' Any open workbook can call this, private though it is, and the name goes into Python's code.
    Select Case macroId
        Case "monte_carlo", "make_study", "rebuild_study", "self_test"
        Case Else: Exit Sub
    End Select

    status = Application.StatusBar
    On Error GoTo failed
    If Application.ActiveWorkbook Is Nothing Then
        problem = "Open a workbook first, or click Enable Editing if it is in Protected View."
    Else
        problem = BercopSetupProblem()
    End If
    If problem <> "" Then
        MsgBox problem, vbExclamation, TITLE
        Exit Sub
    End If

    ' Python watches for Esc itself. Excel would offer to debug this macro.
    Application.EnableCancelKey = xlDisabled
    library.RunPython "from xlbercop.hosts.excel import buttons; buttons.run('" & macroId & "')"
    #If Mac Then
        ' Python is still running, and xlwings clears the status bar when it ends.
    #Else
        Application.StatusBar = status
    #End If
    Exit Sub

failed:
    problem = Err.Description
    Application.StatusBar = status
    MsgBox "Python could not be run. Run 'xlbercop doctor' in a terminal. The cause: " & problem, _
        vbExclamation, TITLE
End Sub

' On a Mac, xlwings calls this by name when Python ends.
Private Sub CleanUp()
    Dim library As New xlwings
    library.CleanUp
End Sub

Private Function CellFunctionProblem() As String
    Dim marginals(1 To 2, 1 To 3) As Variant, losses(1 To 3, 1 To 2) As Variant
    Dim result As Variant, i As Long

    On Error GoTo failed
    BercopRetryStart
    BercopReason = ""

    ' Two independent uniform risks exceed 1.8 together with probability 0.2 ^ 2 / 2.
    For i = 1 To 2
        marginals(i, 1) = "uniform": marginals(i, 2) = 0#: marginals(i, 3) = 1#
    Next i
    result = BERCOP_VAR("independence", marginals, 0.98)
    If IsError(result) Then Err.Raise 5, , BercopReason
    If Abs(result - 1.8) > 0.0001 Then Err.Raise 5, , "BERCOP_VAR gave " & result & " for 1.8."

    For i = 1 To 3
        losses(i, 1) = 10# * i: losses(i, 2) = 1# / i
    Next i
    result = BERCOP_RANKS(losses)
    If IsError(result) Then Err.Raise 5, , BercopReason
    For i = 1 To 3
        If result(LBound(result, 1) + i - 1, LBound(result, 2)) <> i Or _
           result(LBound(result, 1) + i - 1, UBound(result, 2)) <> 4 - i Then
            Err.Raise 5, , "BERCOP_RANKS gave the wrong ranks."
        End If
    Next i

    result = BERCOP_VAR("independence", marginals, 99.5)
    If Not IsError(result) Or InStr(BercopReason, "99.5") = 0 Then
        Err.Raise 5, , "BERCOP_VAR did not refuse the level 99.5."
    End If

    CellFunctionProblem = BercopRegisterHelp()
    Exit Function

failed:
    CellFunctionProblem = Err.Description
End Function

' Gives the Function Wizard the help for each function.
Option Explicit
Option Private Module

' Returns what went wrong, or "". Missing help is no reason to interrupt the opening of a workbook.
Public Function BercopRegisterHelp() As String
    Dim wasAddin As Boolean, wasSaved As Boolean, wasUpdating As Boolean

    wasAddin = ThisWorkbook.IsAddin
    wasSaved = ThisWorkbook.Saved
    wasUpdating = Application.ScreenUpdating

    On Error Resume Next
    ' Excel refuses to describe the macros of a hidden workbook, which an add-in is.
    If wasAddin Then
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
    End If
    DescribeAll
    If Err.Number <> 0 Then
        BercopRegisterHelp = "The Function Wizard did not take the help: " & Err.Description
    End If
    If wasAddin Then
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = wasUpdating
    End If
    ThisWorkbook.Saved = wasSaved
End Function

Private Sub Describe(ByVal functionName As String, ByVal summary As String, _
                     Optional notes As Variant)
    ' The Mac's MacroOptions has no ArgumentDescriptions, and would not compile.
    #If Mac Then
    #Else
        Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, _
            Description:=summary, Category:="xlbercop", ArgumentDescriptions:=notes
    #End If
End Sub

Private Sub DescribeAll()
${calls}
End Sub
${descriptions}

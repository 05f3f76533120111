' The ribbon's callbacks.
Option Explicit

Public Sub BercopRibbonClick(control As IRibbonControl)
    Select Case control.ID
        Case "BercopMonteCarlo": BercopMonteCarlo
        Case "BercopMakeStudy": BercopMakeStudy
        Case "BercopRebuildStudy": BercopRebuildStudy
        Case "BercopSelfTest": BercopSelfTest
        Case "BercopWhy": If Not AskedWorkbook() Then BercopWhy
    End Select
End Sub

' A study workbook calculates with its own copy of this code, so only that copy learns the reason.
Private Function AskedWorkbook() As Boolean
    On Error GoTo absent
    If Application.ActiveWorkbook.HasVBProject Then
        Application.Run "'" & Replace(Application.ActiveWorkbook.Name, "'", "''") & "'!BercopWhy"
        AskedWorkbook = True
    End If
absent:
End Function

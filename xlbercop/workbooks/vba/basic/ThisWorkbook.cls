Option Explicit

Private Sub Workbook_Open()
    #If Mac Then
    #Else
        BercopRegisterHelp
        If Not ThisWorkbook.IsAddin Then CatchUp
    #End If
End Sub

' Excel may have calculated a study before its macros were enabled, and left its tables blank.
Private Sub CatchUp()
    Dim sheet As Worksheet, ready As Variant, wasSaved As Boolean

    On Error GoTo done
    ready = ThisWorkbook.Names("Ready").RefersToRange.Value2
    If VarType(ready) = vbBoolean Then
        If ready Then Exit Sub
    End If
    wasSaved = ThisWorkbook.Saved
    ' Unlike CalculateFull, this leaves the other open workbooks alone.
    For Each sheet In ThisWorkbook.Worksheets
        sheet.EnableCalculation = False
        sheet.EnableCalculation = True
    Next sheet
    ThisWorkbook.Saved = wasSaved
done:
End Sub

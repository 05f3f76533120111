Option Explicit

Private Sub Workbook_Open()
    #If Mac Then
    #Else
        BercopRegisterHelp
    #End If
End Sub

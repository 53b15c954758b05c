; scripts/installer defines BUILD and VERSION. The exit code is 0, or one of these:
!define IN_USE 3
!define BAD_FOLDER 4

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include "${BUILD}/contents.nsh"

!define TITLE "Ellipsoid GUI"
!define UNINSTALLER "uninstall-ellipsoid-gui.exe"
!define ICON "$INSTDIR\ellipsoid-gui.ico"
!define PROGRAM "$INSTDIR\runtime\pythonw.exe"
!define ARGUMENTS "-m ellipsoid_gui.cli.windowed"
!define SHORTCUT "$SMPROGRAMS\${TITLE}.lnk"
!define APP_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\ellipsoid-gui"
!define KIND "EllipsoidGUI.Project"
!define KIND_KEY "Software\Classes\${KIND}"
!define ENDING_KEY "Software\Classes\.ellipsoid"

Name "${TITLE}"
BrandingText "${TITLE} ${VERSION}"
OutFile "${BUILD}/installer.exe"
InstallDir "$LOCALAPPDATA\Programs\${TITLE}"
InstallDirRegKey HKCU "${APP_KEY}" InstallLocation

!define MUI_ICON "${BUILD}/app/ellipsoid-gui.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_PAGE_HEADER_TEXT "Free software"
!define MUI_PAGE_HEADER_SUBTEXT "${TITLE} is installed for you alone, and needs no administrator."
!define MUI_LICENSEPAGE_TEXT_TOP " "
!define MUI_LICENSEPAGE_TEXT_BOTTOM " "
!define MUI_LICENSEPAGE_BUTTON "&Next >"
!insertmacro MUI_PAGE_LICENSE "notices/README.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION Start
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "${TITLE} will be removed. Your projects and settings stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse CODE TEXT
  MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel ${CODE}
  Quit
!macroend

; Windows lets nobody write to a library that a process has loaded.
!macro RequireClosed FOLDER
  ${DoWhile} ${FileExists} "${FOLDER}\${PYTHON_DLL}"
    ClearErrors
    FileOpen $0 "${FOLDER}\${PYTHON_DLL}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "${TITLE} is running. Save your work and close it first." /SD IDCANCEL IDRETRY`
      SetErrorLevel ${IN_USE}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only its own uninstaller knows the files of another version. With _?= it can be waited for.
!macro RemoveOlder FOLDER
  ${If} ${FileExists} "${FOLDER}\${UNINSTALLER}"
    !insertmacro RequireClosed "${FOLDER}"
    DetailPrint "Removing the version that was installed before"
    StrCpy $0 1
    ExecWait '"${FOLDER}\${UNINSTALLER}" /S _?=${FOLDER}' $0
    ${If} $0 != 0
      !insertmacro Refuse ${IN_USE} "The version in ${FOLDER} could not be removed."
    ${EndIf}
    Delete "${FOLDER}\${UNINSTALLER}"
    RMDir "${FOLDER}"
  ${EndIf}
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"  ; associations have changed
!macroend

Function CheckFolder
  StrLen $0 $INSTDIR
  ${If} $0 > ${LONGEST_FOLDER}
    !insertmacro Refuse ${BAD_FOLDER} \
      "Choose a folder whose path has at most ${LONGEST_FOLDER} characters."
  ${EndIf}
  ${IfNot} ${FileExists} "$INSTDIR\${UNINSTALLER}"
    ${If} ${FileExists} "$INSTDIR\runtime\python.exe"
    ${OrIf} ${FileExists} "$INSTDIR\licences\README.txt"
      !insertmacro Refuse ${BAD_FOLDER} "$INSTDIR holds another program. Choose another folder."
    ${EndIf}
  ${EndIf}
  CreateDirectory $INSTDIR
  ClearErrors
  GetTempFileName $0 $INSTDIR
  ${If} ${Errors}
    !insertmacro Refuse ${BAD_FOLDER} "$INSTDIR cannot be written. Choose a folder of your own."
  ${EndIf}
  Delete $0
FunctionEnd

Function Start
  Exec '"${PROGRAM}" ${ARGUMENTS}'
FunctionEnd

Section
  Call CheckFolder
  ReadRegStr $1 HKCU "${APP_KEY}" InstallLocation
  ${If} $1 != ""
    !insertmacro RemoveOlder $1
  ${EndIf}
  !insertmacro RemoveOlder $INSTDIR

  ; The uninstaller comes first, so that an install that breaks off can be removed.
  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"
  WriteRegStr HKCU "${APP_KEY}" DisplayName "${TITLE}"
  WriteRegStr HKCU "${APP_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${APP_KEY}" DisplayIcon "${ICON}"
  WriteRegStr HKCU "${APP_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${APP_KEY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${APP_KEY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${APP_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${APP_KEY}" NoModify 1
  WriteRegDWORD HKCU "${APP_KEY}" NoRepair 1

  SetDetailsPrint textonly
  !insertmacro AddFiles
  SetDetailsPrint both

  WriteRegStr HKCU "${ENDING_KEY}" "" "${KIND}"
  WriteRegStr HKCU "${KIND_KEY}" "" "${TITLE} project"
  WriteRegStr HKCU "${KIND_KEY}\DefaultIcon" "" "${ICON}"
  WriteRegStr HKCU "${KIND_KEY}\shell\open" FriendlyAppName "${TITLE}"
  WriteRegStr HKCU "${KIND_KEY}\shell\open\command" "" '"${PROGRAM}" ${ARGUMENTS} "%1"'

  SetOutPath $DOCUMENTS  ; where the shortcut starts, and so where the app first offers to save
  CreateDirectory $SMPROGRAMS
  CreateShortcut "${SHORTCUT}" "${PROGRAM}" "${ARGUMENTS}" "${ICON}" 0 SW_SHOWNORMAL "" \
    "Where chromosome territories lie in the nucleus"
  ExecWait '"${PROGRAM}" "$INSTDIR\runtime\name_shortcut.py" "${SHORTCUT}"' $0  ; it may fail
  !insertmacro TellExplorer
SectionEnd

; File by file, and folders only once they are empty: the user may have saved into any of them.
Section Uninstall
  !insertmacro RequireClosed $INSTDIR
  SetOutPath $TEMP
  SetDetailsPrint textonly
  !insertmacro RemoveFiles
  SetDetailsPrint both

  ReadRegStr $0 HKCU "${APP_KEY}" InstallLocation
  ${If} $0 == $INSTDIR
    Delete "${SHORTCUT}"
    ReadRegStr $0 HKCU "${ENDING_KEY}" ""
    ${If} $0 == "${KIND}"
      DeleteRegValue HKCU "${ENDING_KEY}" ""
      DeleteRegKey /ifempty HKCU "${ENDING_KEY}"
    ${EndIf}
    DeleteRegKey HKCU "${KIND_KEY}"
    DeleteRegKey HKCU "${APP_KEY}"
    !insertmacro TellExplorer
  ${EndIf}
  Delete "$INSTDIR\${UNINSTALLER}"
  RMDir $INSTDIR
SectionEnd

@echo off
rem A console waits for a windowed program only in a batch file. Without the two dashes, Electron refuses what follows "npm:name".
"%~dp0..\beanhost.exe" -- %*
exit /b %errorlevel%

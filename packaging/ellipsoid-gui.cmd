@"%~dp0runtime\python.exe" -m ellipsoid_gui %*

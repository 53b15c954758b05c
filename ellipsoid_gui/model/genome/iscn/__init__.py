"""Human karyotypes in ISCN: from text (`syntax`) to derivatives, and to a whole `complement`."""

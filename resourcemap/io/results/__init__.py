"""Results to netCDF, GeoTIFF, tables and other wind tools' files, and back."""

"""Reading and writing users' files, whatever they hold.

`gis` reads layers, `tables` reads and writes CSV and Excel, and `outputs` writes result folders.
"""

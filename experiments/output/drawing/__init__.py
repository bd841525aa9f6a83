"""The figures. This is the only part of the application that imports Matplotlib."""

Route #1: 4 1
Route #2: 2
Cost 231

"""Quickest deadhead paths. Start at `travel_times`, which makes the search's travel matrices.

`shortest` fills a matrix at fixed speeds, and drives one deadhead under changing speeds.
`hierarchy` fills the matrices of large networks faster.
"""

"""The standards that road files follow, as data: one TOML profile each, found by its being here.

`profiles` says what a profile may hold. Files that follow none are left to `network.evidence`.
"""

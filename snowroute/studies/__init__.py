"""Questions that take more than one plan, or more than one storm. Each study has its own results.

The studies are `comparison` (start there), `hiring`, `risk` and `roster`. A comparison is made of
`runs`, which `processes` does on this machine, and `cluster` on others, from `bundles` of files.
"""

"""Comparing a stored scenario's keys with what is read of them."""


def unread_keys(stated, scenario):
    """The keys of the TOML table `stated` that have another value in the loaded `scenario`."""
    read = dict(_leaves(scenario.model_dump(mode="json", by_alias=True)))
    return [
        path
        for path, value in _leaves(stated)
        if read.get(path, read.get((*path, 0))) != value  # one value may stand for a list
    ]


def _leaves(value, path=()):
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from _leaves(item, (*path, key))

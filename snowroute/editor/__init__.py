"""The editor in the browser: a thin local server over `existing_routes.edits` and the scenario.

Start at `server`, whose every request passes the `guard` and then goes to the `workspace`.

- Setting up: `setting_up` turns what is done on the map into the keys of a `variant` file, and
  `setup_view` says what the page shows.
- Editing routes: `route_desk` keeps the edits and the saved plan in step, through `plan_folder`,
  and `route_view` says what the page shows.
- `jobs` runs what takes long, with progress and a way to stop.

The pages are `reports/templates/editor` and `reports/static/editor`.
"""

site_name: snowroute
site_description: Plow and salt routes for a county's roads, and vehicle blocks for a transit timetable
strict: true
use_directory_urls: false # so that the built pages also open from disk
theme:
  name: readthedocs
  highlightjs: false # it would come from the network
  navigation_depth: 2
extra_css: [site.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Contents: index.md
  - first-plan.md
  - Read the roads: [roads.md, road-columns.md, openstreetmap.md]
  - Set the policy: [rules.md, scenarios.md, cycles.md]
  - Plan: [planning.md, todays-routes.md, comparing.md, risk-and-rosters.md]
  - Work it over: [editor.md, editing.md]
  - Hand it out: [maps-and-exports.md]
  - Run the storm: [replanning.md]
  - Learn from it: [tracking.md, sudbury-study.md]
  - Transit: [transit.md]
  - Reference:
      [scenario-reference.md, tables.md, plan-folder.md, python.md, limits.md, benchmarks.md, methods.md]
  - Contributors: [architecture.md, search.md, adding-a-rule.md, transit-methods.md]

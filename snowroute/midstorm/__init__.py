"""Planning again while the trucks are out.

Start at `job`, which shows the stages: `changes` applies what is new to the scenario, `pasts` says
what each truck has done, `sharing` shares out the rest, by the searches of `least_late`, and
`lateness` says what will be late. A plan with cycles keeps its routes, and
`existing_routes.rerostering` gives their runs new times.
"""

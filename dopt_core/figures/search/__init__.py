"""Pictures of a search, drawn from its snapshot.

They are redrawn several times a second, so they are Plotly figures as plain JSON data:
`plotly.graph_objects` would spend longer checking one than the rest of an update takes.
"""

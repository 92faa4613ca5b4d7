"""Read-only views of results, for everything that shows, writes or replicates one.

`views.view_of` builds the view of a result. It is the only place that asks for a result's type.
"""

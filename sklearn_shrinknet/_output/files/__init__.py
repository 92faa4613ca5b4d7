"""Single files for other programs: tables, GraphML and AnnData."""

"""What users take away: tables, settings, a snippet and a report."""

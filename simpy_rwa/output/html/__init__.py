"""``report.html``: the answers of a folder, as one page that can be sent."""

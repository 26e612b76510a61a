"""Results to exhibits, and exhibits to a PDF, a workbook or a terminal.

    rows = [row(status, figures["ean_aal"], figures["mvl"]) for status, figures in by_status.items()]
    all_members = total_row("Total", rows)
    ratio = row("MVL to AAL", "", all_members[2] / all_members[1], format=PERCENT)
    exhibit = Exhibit("Liabilities", ["Status", "AAL", "MVL"], [*rows, all_members, ratio])
    chapter = Chapter("liabilities", "Liabilities", ["A paragraph.", exhibit])

formats, cells, exhibits, charts and document describe; `render` draws.
"""

"""HTML laid out as the pages of a PDF."""

LINKS = ("https://", "http://", "mailto:")


def paginate(html: str) -> bytes:
    from weasyprint import HTML
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    # Fonts, charts and the logo are all in the page as data, so no file or address is ever opened.
    page = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols={"data"}))
    laid_out = page.render(font_config=FontConfiguration())
    # Nor may the PDF carry a file to its reader, or have the reader's machine open one.
    laid_out.metadata.attachments = []
    for each in laid_out.pages:
        each.links = [link for link in each.links if _is_harmless(*link[:2])]
    return laid_out.write_pdf(pdf_variant="pdf/ua-1")


def _is_harmless(kind: str, target: str) -> bool:
    return kind == "internal" or (kind == "external" and target.lower().startswith(LINKS))

"""The web application: its guard, its routes, and how it refuses."""

import mimetypes
from typing import Any

from flask import Flask, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from valuation.model.problems import InputError, Problem
from valuation.workbench.access import Access
from valuation.workbench.actions import actions
from valuation.workbench.folder import LARGEST_UPLOAD
from valuation.workbench.html import problems_html, render
from valuation.workbench.jobs import Jobs
from valuation.workbench.pages import pages
from valuation.workbench.saving import Conflict


def create_app(access: Access, jobs: Jobs) -> Flask:
    # Windows's registry often has these wrong, and a browser would then refuse them.
    for ending, kind in ((".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")):
        mimetypes.add_type(kind, ending)
    app = Flask(__name__, template_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=LARGEST_UPLOAD, JOBS=jobs)
    app.before_request(access.refusal)
    app.after_request(access.secured)
    app.register_blueprint(pages)
    app.register_blueprint(actions)
    for kind_of_error in (InputError, OSError, HTTPException):
        app.register_error_handler(kind_of_error, _refusal)
    return app


def _refusal(error: Any) -> tuple[Any, int]:
    status = 409 if isinstance(error, Conflict) else 404 if isinstance(error, FileNotFoundError) else 400
    if isinstance(error, HTTPException):
        status, fault = error.code or 400, str(error.description)
        if isinstance(error, RequestEntityTooLarge):
            fault = f"An upload may be {LARGEST_UPLOAD // 10**6} MB at most. Copy the file into the folder instead."
        error = InputError(Problem("", "", fault, ""))
    problems = problems_html(error, None)
    if request.method == "GET":
        return render("refused.html", problems=problems, plan=None), status
    return {"problems": problems}, status

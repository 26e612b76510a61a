from valuation.api.audit import audit_plan as audit_plan
from valuation.api.batch import run_batch as run_batch
from valuation.api.check import check as check
from valuation.api.compare import compare as compare
from valuation.api.convert import convert as convert
from valuation.api.curves import download_curves as download_curves
from valuation.api.curves import load_curves as load_curves
from valuation.api.employers import run_employers as run_employers
from valuation.api.explain import explain as explain
from valuation.api.forecast import forecast_plan as forecast_plan
from valuation.api.init import init_plan as init_plan
from valuation.api.packets import employer_packets as employer_packets
from valuation.api.plans import load_plan as load_plan
from valuation.api.run import run as run
from valuation.api.run import value as value
from valuation.api.schema import plan_schema as plan_schema
from valuation.api.study import study_experience as study_experience
from valuation.api.tables import add_tables as add_tables
from valuation.api.tables import list_tables as list_tables
from valuation.library import library_folder as library_folder
from valuation.model.problems import InputError as InputError

__version__: str

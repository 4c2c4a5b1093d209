"""The long-term outlook: the fleet under each variant, year by year beyond the plan.

ageing = ageing_of(fleet, fits, tested)
replacement = replacement_table(fleet, ageing)       # funding names items by it
prospect = prospect_of(fleet, ageing, replacement, forecast, funding)
tables = outlook_of(fleet, prospect, forecast)
"""

from tasks.outlook.ageing import Ageing, ageing_of
from tasks.outlook.prospect import Prospect, prospect_of
from tasks.outlook.replacement import replacement_table
from tasks.outlook.variants import outlook_of

__all__ = ["Ageing", "Prospect", "ageing_of", "outlook_of", "prospect_of", "replacement_table"]

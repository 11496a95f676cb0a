"""System reliability of networks, block diagrams and consecutive lines."""
# ruff: noqa: F403

from relcore._api_design import *
from relcore._api_drawing import *
from relcore._api_files import *
from relcore._api_line import *
from relcore._api_methods import *
from relcore._api_rare import *
from relcore.cluster import connect as connect
from relcore.engines.contract import CUT_RULES as CUT_RULES
from relcore.engines.contract import INTERVALS as INTERVALS
from relcore.engines.table import ENGINES as ENGINES
from relcore.errors import Cancelled as Cancelled
from relcore.errors import ClusterError as ClusterError
from relcore.errors import LimitError as LimitError
from relcore.errors import ModelError as ModelError
from relcore.errors import RelcoreError as RelcoreError
from relcore.formats.document import from_dict as from_dict
from relcore.formats.document import to_dict as to_dict
from relcore.measures.analysis import analyze as analyze
from relcore.measures.importance import importance as importance
from relcore.measures.importance import importance_over_time as importance_over_time
from relcore.measures.time_grid import time_grid as time_grid
from relcore.measures.warm_up import warm_up as warm_up
from relcore.model.elements import Link as Link
from relcore.model.elements import Node as Node
from relcore.model.kinds import Model as Model
from relcore.model.lifetimes import Exponential as Exponential
from relcore.model.lifetimes import Fixed as Fixed
from relcore.model.lifetimes import Gamma as Gamma
from relcore.model.lifetimes import Life as Life
from relcore.model.lifetimes import Lognormal as Lognormal
from relcore.model.lifetimes import Normal as Normal
from relcore.model.lifetimes import Weibull as Weibull
from relcore.model.line import ConsecutiveLine as ConsecutiveLine
from relcore.model.line import Costs as Costs
from relcore.model.line import GeometricLoad as GeometricLoad
from relcore.model.line import LinearLoad as LinearLoad
from relcore.model.line import Load as Load
from relcore.model.line import TableLoad as TableLoad
from relcore.model.network import Network as Network
from relcore.results.digits import format_estimate as format_estimate
from relcore.results.digits import format_interval as format_interval
from relcore.results.digits import format_number as format_number
from relcore.results.digits import format_probability as format_probability
from relcore.results.estimate import Estimate as Estimate
from relcore.results.importance import Importance as Importance
from relcore.results.importance import PartImportance as PartImportance
from relcore.results.point import Point as Point
from relcore.results.point import VarianceRatio as VarianceRatio
from relcore.results.result import Result as Result
from relcore.version import VERSION

__version__ = VERSION

"""A market's settings and a clearing's options, as users give them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from clearing.options import Design, Method, NetworkModel, Options, Pricing, Reference
from market.combinations import objections
from market.errors import InputError, suggestion
from market.settlement.rules import MakeWhole

Model = TypeVar("Model", bound=BaseModel)
_ENGINE = Options()


class Strict(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Settings(Strict):
    """What `case.toml` says."""

    title: str = ""
    source: str = ""
    currency: str = ""
    base_mva: Annotated[float, Field(gt=0)] = 100.0
    period_minutes: Literal[15, 30, 60] = 60
    timezone: str = "UTC"
    value_of_lost_load: Annotated[float, Field(gt=0, le=1e9)] = 10_000.0
    intraday_gate_minutes: Annotated[int, Field(ge=0, le=600)] = 60
    defaults: dict[str, Any] = Field(default_factory=dict)
    """For the clearing options."""

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError("use a name from the tz database, like Europe/Madrid") from None
        return name

    @property
    def period_h(self) -> float:
        return self.period_minutes / 60


class ClearingOptions(Strict):
    """Named as on the command line, and recorded with each result."""

    network: NetworkModel = _ENGINE.network
    secure: bool = _ENGINE.secure
    design: Design = _ENGINE.design
    method: Method = _ENGINE.method
    pricing: Pricing = _ENGINE.pricing
    gap: Annotated[float, Field(ge=0, lt=1)] = _ENGINE.gap
    time_limit: Annotated[float, Field(gt=0)] | None = None
    steps: Annotated[int, Field(ge=0, le=200)] = 10
    lookahead: Annotated[float, Field(ge=0, le=24)] = 0.0
    reference: Reference = _ENGINE.reference
    reference_bus: str | None = None
    dumping: bool = _ENGINE.dumping
    contract_scale: Annotated[float, Field(ge=0, le=1e6)] = 1.0
    make_whole: MakeWhole = MakeWhole.COMMITTED

    def for_engine(self) -> Options:
        return Options(
            network=self.network,
            secure=self.secure,
            dumping=self.dumping,
            design=self.design,
            method=self.method,
            pricing=self.pricing,
            gap=self.gap,
            time_limit_s=self.time_limit,
            reference=self.reference,
            reference_bus=self.reference_bus,
        )


OPTION_NAMES = tuple(ClearingOptions.model_fields)


def resolve_options(values: Mapping[str, Any]) -> ClearingOptions:
    options = validated(ClearingOptions, values, "Option ")
    require_sensible(options)
    return options


def require_sensible(options: ClearingOptions, where: str = "") -> None:
    """Kept out of the model, so that a recorded result opens whatever is refused later."""
    for objection in objections(options.for_engine()):
        raise InputError(where + objection)


def validated(model: type[Model], values: Mapping[str, Any], where: str) -> Model:
    """Build `model`, or say which value is wrong. `where` comes before the value's name."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        name = ".".join(map(str, first["loc"]))
        if first["type"] == "extra_forbidden":
            fault = f"there is no such name. {suggestion(name, model.model_fields)}"
        elif first["type"] == "missing":
            fault = "it is missing. Add it."
        else:
            cure = first["msg"].removeprefix("Value error, ").replace("Input", "it")
            given = "it" if isinstance(first["input"], bool) else repr(first["input"])
            fault = f"{given} will not do: {cure}."
        raise InputError(f"{where}{name}: {fault}") from None

"""A page's settings: kept in the session, so they survive a change of page, and in the URL."""

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusedapp.model import checks
from fusedapp.model.settings import FACTORS, TUNED, Settings
from fusedapp.ui import internals

LINK_VERSION = "1"
_PAPERS = "paper"  # a λ of None, in a link
_STEPS_KEPT = 100


@dataclass(frozen=True)
class Parameter:
    """A value in a link. `parse` raises ValueError for a bad one.

    A page opens on the default. A link that leaves the value out means `in_links`, if that is
    given, so that a default can move and links keep their meaning.
    """

    default: Any
    parse: Callable[[str], Any]
    in_links: Any = ...

    @property
    def implied(self) -> Any:
        return self.default if self.in_links is ... else self.in_links


def number(default: float, low: float, high: float) -> Parameter:
    """Whole or not, as the default is."""

    def parse(text: str) -> float:
        value = type(default)(text)
        checks.number("It", value, low, high, ends="[]")
        return value

    return Parameter(default, parse)


def one_of(options: Collection[str]) -> Parameter:
    """The first is the default."""
    return Parameter(next(iter(options)), lambda text: checks.choice("It", text, tuple(options)))


def some_of(default: tuple[Any, ...], options: Collection[Any]) -> Parameter:
    by_text = {str(option): option for option in options}

    def parse(text: str) -> tuple[Any, ...]:
        items = dict.fromkeys(filter(None, text.split(",")))
        return tuple(by_text[checks.choice("Each", item, tuple(by_text))] for item in items)

    return Parameter(default, parse)


def switch(default: bool) -> Parameter:
    return Parameter(
        default, lambda text: checks.choice("It", text.lower(), ("true", "false")) == "true"
    )


def _setting(name: str, default: Any) -> Parameter:
    def parse(text: str) -> Any:
        if name in FACTORS and text in (TUNED, _PAPERS):
            return None if text == _PAPERS else TUNED
        value: Any = (
            tuple(map(float, text.split(","))) if name in FACTORS and "," in text else float(text)
        )
        Settings(**{name: value})
        return value

    return switch(default) if isinstance(default, bool) else Parameter(default, parse)


MODEL = {field.name: _setting(field.name, field.default) for field in fields(Settings)}
OPENS_TUNED = {"lam": Parameter(TUNED, MODEL["lam"].parse, in_links=None)}


class PageState:
    """Values by name. Those without a Parameter stay out of the URL, and default to None.

    Back also undoes a change to the `undoable` ones: the URL counts the steps, and the session
    keeps their values.
    """

    def __init__(
        self, page: str, parameters: Mapping[str, Parameter], undoable: Collection[str] = ()
    ) -> None:
        self.page, self._parameters = page, parameters
        self._values: dict[str, Any] = st.session_state.setdefault(f"values.{page}", {})
        st.session_state["unshown"] = False
        self._is_unprompted = st.session_state.pop("unprompted", False)
        went_back = internals.went_back()
        self._named_by_link: Collection[str] = ()
        if went_back:
            self._follow_link()
            steps = self["steps"] or {}
            self._values |= steps.get(st.query_params.get("step"), dict.fromkeys(undoable))
        elif self._opened_a_link():
            self._follow_link()
            self._named_by_link = list(st.query_params)
        link = self._link(self._step({name: self[name] for name in undoable}))
        if link != st.query_params.to_dict() and not went_back:
            st.query_params.from_dict(link)
        st.session_state["link"] = (page, link)

    def _step(self, values: dict[str, Any]) -> dict[str, str]:
        if all(value is None for value in values.values()):
            return {}
        steps = self["steps"] or {}
        step = next((name for name, kept in steps.items() if kept == values), None)
        if step is None:
            self._values["last_step"] = (self["last_step"] or 0) + 1
            step = str(self["last_step"])
            self._values["steps"] = dict([*steps.items(), (step, values)][-_STEPS_KEPT:])
        return {"step": step}

    def _link(self, step: dict[str, str]) -> dict[str, str]:
        changed = [name for name, p in self._parameters.items() if self[name] != p.default]
        if not changed and not step:
            return {}
        needed = [name for name, p in self._parameters.items() if self[name] != p.implied]
        return {
            "v": LINK_VERSION,
            **{name: _as_text(self[name]) for name in needed or changed},
            **step,
        }

    def link_named(self, name: str) -> bool:
        """The page has just been opened by a link with this parameter."""
        return name in self._named_by_link

    def __getitem__(self, name: str) -> Any:
        parameter = self._parameters.get(name)
        return self._values.get(name, parameter.default if parameter else None)

    def update(self, values: Mapping[str, Any]) -> None:
        """For callbacks, which run before the page does."""
        self._values.update(values)
        st.session_state["unshown"] = True

    def imagine(self, values: Mapping[str, Any]) -> "PageState":
        """A copy with other values, which touches neither the session nor the URL."""
        other = copy.copy(self)
        other._values = {**self._values, **values}
        return other

    def widget_key(self, name: str) -> str:
        return f"{self.page}.{name}"

    def defaults(self, *names: str) -> dict[str, Any]:
        return {name: self._parameters[name].default for name in names if name in self._parameters}

    @property
    def settings(self) -> Settings:
        return Settings(**{name: self[name] for name in MODEL})

    def bind(
        self,
        name: str,
        shown: Any = ...,
        store: Callable[[Any], Mapping[str, Any]] | None = None,
        keeps_typing: bool = False,
    ) -> dict[str, Any]:
        """Arguments that tie a widget to a value.

        The widget may show something else, such as a guess, and `store` may say what it sets.

        Telling a widget its value wipes what is half typed. With `keeps_typing`, a run that only
        brings a result does not. That is never for a popover: its widgets are made when it opens,
        and any that the last run did not tell start from their defaults, and report them.
        """
        shown = self[name] if shown is ... else shown
        shown = list(shown) if isinstance(shown, tuple) else shown
        key = self._current_key(name, shown)
        # On every run: a widget that moved, or whose last run was cut short, has not been told.
        if not (keeps_typing and self._is_unprompted) or key not in st.session_state:
            st.session_state[key] = shown

        def changed() -> None:
            nonlocal shown
            value = st.session_state[key]
            if value == shown:  # after a run was cut short, our own value can come back as news
                return
            shown = value
            value = tuple(value) if isinstance(value, list) else value
            self.update(store(value) if store else {name: value})

        return {"key": key, "on_change": changed}

    def _current_key(self, name: str, shown: Any) -> str:
        """A widget whose value we change gets a new key, which still starts with `widget_key`.

        The browser sends every widget's value with each request. One sent before it had heard of
        our change would otherwise pass for the user's changing it back.
        """
        base, generations = self.widget_key(name), st.session_state.setdefault("generations", {})
        key = f"{base}.{generations.get(base, 0)}"
        if st.session_state.get(key, shown) != shown:
            generations[base] = generations.get(base, 0) + 1
        return f"{base}.{generations.get(base, 0)}"

    def tabs(
        self, name: str, titles: Mapping[str, str], shown: str | None = None
    ) -> tuple[str, DeltaGenerator]:
        """Tabs tied to a value. Gives the open one, since only that needs filling."""
        by_title = {title: key for key, title in titles.items()}
        shown = shown or self[name]
        bound = self.bind(name, titles[shown], lambda title: {name: by_title[title]})
        tabs = dict(zip(titles, st.tabs(list(by_title), **bound), strict=True))
        return shown, tabs[shown]

    def _opened_a_link(self) -> bool:
        """Within a page the URL only echoes ours, and may lag behind it."""
        last_page, last_link = st.session_state.get("link", (None, None))
        return last_page != self.page and st.query_params.to_dict() not in ({}, last_link)

    def _follow_link(self) -> None:
        link = st.query_params.to_dict()
        ignored = []
        for name, parameter in self._parameters.items():
            self._values[name] = parameter.implied if link else parameter.default
            if name in link:
                try:
                    self._values[name] = parameter.parse(link[name])
                except ValueError:
                    ignored.append(name)
        if ignored:
            st.toast(
                "The link has values that are not valid or are past a limit, so defaults are "
                f"used for: {', '.join(f'`{name}`' for name in ignored)}.",
                duration="long",
            )


def has_unshown_change() -> bool:
    """A value has been set, and no page has run since."""
    return st.session_state.get("unshown", False)


def _as_text(value: Any) -> str:
    if value is None:
        return _PAPERS
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)

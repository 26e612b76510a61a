"""Keeps a function's latest results, for arguments that can be compared but not hashed."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def remembered(most: int) -> Callable[[Function], Function]:
    """The key is all of the arguments, so nothing that a result depends on can be left out of it.

    The `most` are kept for each set of names among the arguments.
    """

    def decorate(function: Function) -> Function:
        @lru_cache(maxsize=1024)
        def kept_for(*names: str) -> deque[tuple[tuple, Any]]:
            return deque(maxlen=most)

        @wraps(function)
        def looked_up(*arguments: Any) -> Any:
            recent = kept_for(*(each for each in arguments if isinstance(each, str)))
            for earlier, result in tuple(recent):
                if earlier == arguments:
                    return result
            recent.appendleft((arguments, result := function(*arguments)))
            return result

        return cast(Function, looked_up)

    return decorate

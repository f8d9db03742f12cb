"""Signing in with a token, and out."""

from hyeto.dashboard.guard import SECRET, local_path
from hyeto.dashboard.visit import Page, Redirect, Reply, User, Visit
from hyeto.errors import ForbiddenError, UnauthenticatedError
from hyeto.remote.connection import Connection
from hyeto.runtime.access import Role
from hyeto.v1.tokens_pb2 import GetCallerRequest
from hyeto.v1.tokens_pb2_grpc import TokenServiceStub


def user_of(connection: Connection) -> User:
    """Who holds the connection's token, if they may read."""
    caller = connection.call(TokenServiceStub(connection.channel).GetCaller, GetCallerRequest())
    if not caller.roles:
        raise UnauthenticatedError("this server needs a token")
    if Role.READ not in caller.roles:
        raise ForbiddenError("that token may only send readings: the dashboard needs the role read")
    return User(caller.name, caller.tokens_on, Role.REVIEW in caller.roles)


def form(visit: Visit) -> Reply:
    try:
        user_of(visit.connection)
    except UnauthenticatedError:
        return _form(visit, "your token no longer works" if visit.fields.text("ended") else "", 200)
    return Redirect(local_path(visit.fields.text("next")))


def sign_in(visit: Visit) -> Reply:
    token = visit.fields.text("token")
    if not SECRET.fullmatch(token):
        return _form(visit, "that is not a token: a token is one word that starts with hyeto_", 403)
    try:
        user = user_of(visit.connection.with_token(token))
    except (UnauthenticatedError, ForbiddenError) as error:
        return _form(visit, str(error), 403)
    return Redirect(local_path(visit.fields.text("next")), token if user.tokens_on else "")


def sign_out(visit: Visit) -> Reply:
    return Redirect("/sign-in", token="")


def _form(visit: Visit, problem: str, status: int) -> Page:
    return Page("sign_in.html", {"problem": problem, "next": local_path(visit.fields.text("next"))}, status)

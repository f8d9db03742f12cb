"""Signing in with a token, and out."""

from hyeto.dashboard.guard import SECRET, local_path
from hyeto.dashboard.page import Page, PageRequest, Redirect, Reply, User
from hyeto.errors import ForbiddenError, UnauthenticatedError
from hyeto.rpc.client.connection import Connection
from hyeto.server.access.roles import Role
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


def form(page_request: PageRequest) -> Reply:
    try:
        user_of(page_request.connection)
    except UnauthenticatedError:
        return _form(
            page_request, "your token no longer works" if page_request.fields.text("ended") else "", 200
        )
    return Redirect(local_path(page_request.fields.text("next")))


def sign_in(page_request: PageRequest) -> Reply:
    token = page_request.fields.text("token")
    if not SECRET.fullmatch(token):
        return _form(page_request, "that is not a token: a token is one word that starts with hyeto_", 403)
    try:
        user = user_of(page_request.connection.with_token(token))
    except (UnauthenticatedError, ForbiddenError) as error:
        return _form(page_request, str(error), 403)
    return Redirect(local_path(page_request.fields.text("next")), token if user.tokens_on else "")


def sign_out(page_request: PageRequest) -> Reply:
    return Redirect("/sign-in", token="")


def _form(page_request: PageRequest, problem: str, status: int) -> Page:
    return Page(
        "sign_in.html", {"problem": problem, "next": local_path(page_request.fields.text("next"))}, status
    )

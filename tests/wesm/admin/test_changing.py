from contextlib import suppress

import pytest
from django.contrib import messages
from django.contrib.auth.models import Group
from django.contrib.messages.middleware import MessageMiddleware

from wesm.admin.transactions import atomic_with_messages


@pytest.fixture
def post(db, rf):
    request = rf.post("/")
    request.session = {}
    MessageMiddleware(lambda request: None).process_request(request)
    return request


def shown(request):
    return [(each.level_tag, each.message) for each in messages.get_messages(request)]


def test_a_block_that_fails_leaves_neither_its_changes_nor_its_messages(post):
    messages.info(post, "Before")
    with suppress(ValueError), atomic_with_messages(post):
        Group.objects.create(name="Made-up")
        messages.success(post, "Saved")
        raise ValueError
    messages.error(post, "After")
    assert shown(post) == [("info", "Before"), ("error", "After")]
    assert not Group.objects.filter(name="Made-up").exists()


def test_a_block_that_succeeds_keeps_its_messages_unless_one_around_it_fails(post):
    with atomic_with_messages(post):
        messages.success(post, "First")
        with suppress(ValueError), atomic_with_messages(post):
            with atomic_with_messages(post):
                messages.success(post, "Second")
            raise ValueError
        messages.warning(post, "Third")
    assert shown(post) == [("success", "First"), ("warning", "Third")]

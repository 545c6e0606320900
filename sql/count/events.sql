-- A row a click or a conversion. Conversions have no keyword.
create view events as
with both_kinds as (
    select
        user_key,
        row_key,
        happened_at,
        is_date,
        campaign_id,
        keyword_id,
        level,
        if(fate = 'click', cost, log_rows.value) as amount,
        false as is_implied
    from log_rows
    where fate <= cast('conversion' as fate)

    union all

    select
        user_key,
        hash(row_key) as row_key,
        converted_at as happened_at,
        converted_on_date as is_date,
        campaign_id,
        null as keyword_id,
        null as level,
        log_rows.value as amount,
        true as is_implied
    from log_rows
    where fate = 'click' and converted_at is not null
)

select
    user_key,
    row_key,
    is_date,
    campaign_id,
    keyword_id,
    level,
    amount,
    is_implied,
    -- Rule 3: a conversion with only a date comes after that day's clicks.
    epoch_us(if(is_date and keyword_id is null, end_of_day(happened_at), happened_at)) as ordered_at
from both_kinds;

-- A row a user. Only the journeys of those who roam between campaigns depend on the groups.
create table users as
select
    user_key,
    coalesce(min(campaign_id) != max(campaign_id), false) as roams,
    max(ordered_at) filter (where keyword_id is not null) as last_click_at,
    max(ordered_at) filter (where keyword_id is null) as last_conversion_at
from events
group by user_key;

create table roaming_users as
select user_key
from users
where roams;

create view settled_events as
select
    events.*,
    0 as group_id
from events
anti join roaming_users on events.user_key = roaming_users.user_key;

-- Rule 2: a conversion with no campaign takes that of the user's last click.
create table roaming_events as
select
    events.* exclude (campaign_id),
    0 as group_id,
    coalesce(
        events.campaign_id,
        last_value(if(events.keyword_id is null, null, events.campaign_id) ignore nulls) over (
            partition by events.user_key
            order by events.ordered_at, events.keyword_id nulls last, events.row_key
            rows between unbounded preceding and current row
        )
    ) as campaign_id
from events
semi join roaming_users on events.user_key = roaming_users.user_key;

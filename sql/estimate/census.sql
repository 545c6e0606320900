-- One row: what became of every record of the input.
with by_fate as (
    select
        sum(records) as rows_read,
        sum(records) filter (where fate in ('other event', 'refund', 'outside the period')) as ignored,
        sum(records) filter (where fate = 'refund') as refunds,
        sum(records) filter (where fate = 'outside the period') as outside,
        sum(records) filter (where fate = 'click') as click_rows,
        sum(flagged) filter (where fate = 'click') as flagged_rows,
        sum(dates_only) filter (where fate in ('click', 'conversion')) as dates_only,
        min(first_at) filter (where fate in ('click', 'conversion')) as first_at,
        max(last_at) filter (where fate in ('click', 'conversion')) as last_at
    from fates
),

by_step as (
    select
        sum(steps) filter (where next_keyword_id = -1) as duplicates,
        sum(steps) filter (where keyword_id is not null and next_keyword_id is distinct from -1) as clicks,
        sum(steps) filter (where next_keyword_id = 0) as conversions,
        sum(valued_steps) as valued_conversions,
        sum(steps) filter (where next_keyword_id > 0) as onward_steps,
        sum(steps) filter (where keyword_id is null and next_keyword_id is null) as all_conversions,
        sum(steps) filter (where not is_implied and next_keyword_id is distinct from -1) as used
    from step_counts
)

select
    coalesce(by_fate.rows_read, 0) as rows_read,
    coalesce(by_step.used, 0) as used,
    coalesce(by_step.duplicates, 0) as duplicates,
    coalesce(by_fate.ignored, 0) as ignored,
    (select count(*) from rejected_log_rows) as rejected,
    coalesce(by_step.clicks, 0) as clicks,
    coalesce(by_step.conversions, 0) as conversions,
    coalesce(by_step.all_conversions, 0) - coalesce(by_step.conversions, 0) as unattributed_conversions,
    coalesce(by_step.valued_conversions, 0) as valued_conversions,
    (select coalesce(sum(endings.users), 0) from endings) as users,
    coalesce(by_step.clicks, 0) - coalesce(by_step.onward_steps, 0) as journeys,
    (
        select coalesce(sum(endings.users), 0) from endings
        where 3600 * endings.epoch_hour >= epoch(by_fate.last_at) - $open_seconds
    ) as open_journeys,
    coalesce(by_fate.refunds, 0) as refunds,
    coalesce(by_fate.outside, 0) as outside,
    coalesce(by_fate.dates_only, 0) as dates_only,
    coalesce(by_fate.flagged_rows = by_fate.click_rows, false) as every_click_converts,
    by_fate.first_at,
    by_fate.last_at
from by_fate
cross join by_step;

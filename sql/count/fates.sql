-- A row a fate: how many records met it.
select
    cast(fate as varchar) as fate,
    count(*) as records,
    count(*) filter (where is_date or (converted_on_date and converted_at is not null)) as dates_only,
    count(converted_at) as flagged,
    min(happened_at) as first_at,
    max(happened_at) as last_at
from log_rows
group by log_rows.fate

union all by name

select
    'unreadable' as fate,
    count(*) as records
from unreadable_rows;

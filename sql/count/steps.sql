-- A row a kind of step, with how often it was taken: rules 1, 3, 4 and 5, in one pass over $events.
--
-- keyword_id is null on the rows that count conversions themselves. next_keyword_id is 0 for a
-- conversion, null for leaving, and -1 for a duplicate. delay_seconds is the longest of $gaps that
-- the step took. No journeys are built: a keyword starts as many as it has clicks that no step led to.
with followed as (
    select
        keyword_id,
        level,
        amount,
        is_date,
        is_implied,
        row_key,
        ordered_at,
        cast((user_key >> 32) % $folds as tinyint) as fold,
        lead(row_key) over journey as next_row_key,
        lead(ordered_at) over journey as next_at,
        -- One column for two facts, since each lead costs a pass.
        lead(2 * coalesce(keyword_id, 0) + cast(is_date as integer)) over journey as next_code,
        lead(amount) over journey as next_amount
    from query_table($events)
    window journey as (
        partition by user_key, group_id
        order by ordered_at, keyword_id nulls last, if(keyword_id is null, -amount, level), row_key
    )
),

timed as (
    select
        *,
        -- The least that the step can have taken, where an end is only a date.
        greatest(
            next_at - ordered_at - 86399999999 * (cast(is_date as integer) + cast(next_code = 1 as integer)), 0
        ) as microseconds,
        case
            when next_row_key = row_key and next_at = ordered_at then -1
            when keyword_id is not null and microseconds <= 1e6 * $timeout_seconds then next_code >> 1
        end as next_keyword_id,
        if(next_keyword_id = 0, next_amount, null) as order_value,
        if(order_value > 0, ln(if(order_value > 0, order_value, 1)), null) as log_value
    from followed
)

select
    keyword_id,
    level,
    is_implied,
    fold,
    next_keyword_id,
    case
        when coalesce(next_keyword_id, -1) < 0 then null
        when microseconds >= 1e6 * $gaps[4] then $gaps[4]
        when microseconds >= 1e6 * $gaps[3] then $gaps[3]
        when microseconds >= 1e6 * $gaps[2] then $gaps[2]
        when microseconds >= 1e6 * $gaps[1] then $gaps[1]
        else 0
    end as delay_seconds,
    count(*) as steps,
    count(amount) as priced_steps,
    sum(to_fixed(amount)) as amount_sum,
    count(order_value) as valued_steps,
    sum(to_fixed(order_value)) as value_sum,
    count(log_value) as logged_steps,
    sum(to_fixed(log_value)) as log_value_sum,
    sum(to_fixed(log_value * log_value)) as log_square_sum,
    max(order_value) as largest_value
from timed
where not (is_implied and next_keyword_id is not distinct from -1)
group by keyword_id, level, is_implied, fold, next_keyword_id, delay_seconds;

-- The rows of steps.sql for the whole log, from those of its shards.
select
    keyword_id,
    level,
    is_implied,
    fold,
    next_keyword_id,
    delay_seconds,
    cast(sum(steps) as bigint) as steps,
    cast(sum(priced_steps) as bigint) as priced_steps,
    cast(sum(valued_steps) as bigint) as valued_steps,
    cast(sum(logged_steps) as bigint) as logged_steps,
    sum(amount_sum) as amount_sum,
    sum(value_sum) as value_sum,
    sum(log_value_sum) as log_value_sum,
    sum(log_square_sum) as log_square_sum,
    max(largest_value) as largest_value
from shard_counts
group by keyword_id, level, is_implied, fold, next_keyword_id, delay_seconds;

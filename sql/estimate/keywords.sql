-- A row a kind of step that follows a click.
create view click_steps as
select * exclude (is_implied)
from step_counts
where keyword_id is not null and next_keyword_id is distinct from -1;

-- A row a keyword and level, with what the log says of it.
create table logged_levels as
select
    keyword_id,
    level,
    cast(sum(steps) as bigint) as clicks,
    cast(coalesce(sum(steps) filter (where next_keyword_id = 0), 0) as bigint) as conversions,
    if(level > 0, sum(priced_steps), 0) as priced_clicks,
    if(level > 0, sum(amount_sum), null) as cost_sum,
    sum(valued_steps) as valued_conversions,
    sum(value_sum) as value_sum
from click_steps
group by keyword_id, level;

-- A row a keyword that was clicked, priced by rules 6 and 7.
create table keywords as
with logged as (
    select
        keyword_id,
        cast(sum(clicks) as bigint) as clicks,
        cast(coalesce(sum(clicks) filter (where level > 0), 0) as bigint) as paid_clicks,
        cast(sum(conversions) as bigint) as conversions,
        from_fixed(sum(cost_sum)) / sum(priced_clicks) as logged_cpc,
        sum(valued_conversions) as valued_conversions,
        coalesce(from_fixed(sum(value_sum)), 0) as logged_value
    from logged_levels
    group by keyword_id
),

reported as (
    select
        name_key(campaign) as campaign_key,
        bare_key(keyword) as keyword_key,
        grouping(campaign_key) = 1 as any_campaign,
        stable_sum(cost) / nullif(stable_sum(clicks), 0) as cpc
    from cost_rows
    where problem is null and cost is not null and clicks is not null
    group by grouping sets ((campaign_key, keyword_key), (keyword_key))
),

known as (
    select
        logged.*,
        names.campaign_id,
        names.keyword_key,
        names.keyword,
        coalesce(own.conversion_value, $conversion_value) as given_value,
        coalesce(by_campaign.cpc, by_keyword.cpc) as reported_cpc,
        -- A keyword that only happens to have a usual name, and is paid for, stays paid.
        list_contains(list_transform($unpaid, lambda name: name_key(name)), names.keyword_key)
        and ($unpaid_were_named or coalesce(logged.logged_cpc, reported_cpc, 0) = 0) as unpaid,
        if(unpaid, 0, coalesce(logged.logged_cpc, reported_cpc, own.cpc, $cpc)) as known_cpc,
        if(unpaid or known_cpc is null, 0, logged.clicks) as known_clicks
    from logged
    inner join keyword_names as names on logged.keyword_id = names.keyword_id
    inner join campaign_names on names.campaign_id = campaign_names.campaign_id
    left join campaign_settings as own on campaign_names.campaign_key = name_key(own.campaign)
    left join reported as by_campaign
        on campaign_names.campaign_key = by_campaign.campaign_key and bare_key(names.keyword) = by_campaign.keyword_key
    left join reported as by_keyword
        on by_keyword.any_campaign and bare_key(names.keyword) = by_keyword.keyword_key
),

means as (
    select
        campaign_id,
        stable_sum(known_clicks * known_cpc) / nullif(sum(known_clicks), 0) as cpc,
        stable_sum(logged_value) / nullif(sum(valued_conversions), 0) as order_value
    from known
    group by rollup (campaign_id)
)

select
    known.keyword_id,
    known.campaign_id,
    known.keyword_key,
    known.keyword,
    known.clicks,
    known.paid_clicks,
    known.conversions,
    known.unpaid,
    coalesce(known.known_cpc, campaign.cpc, account.cpc) as cpc,
    case
        when known.unpaid then 'unpaid'
        when known.logged_cpc is not null then 'log'
        when known.reported_cpc is not null then 'costs'
        when known.known_cpc is not null then 'setting'
        when account.cpc is not null then 'imputed'
    end as cpc_source,
    case
        when known.given_value is not null then 'setting'
        when account.order_value is not null then 'log'
        else 'assumed'
    end as value_source,
    -- What a conversion is worth where the log's own value is missing or overridden.
    coalesce(known.given_value, campaign.order_value, account.order_value, $assumed_value) as default_value,
    case
        when value_source != 'log' then known.conversions * default_value
        else known.logged_value + (known.conversions - known.valued_conversions) * default_value
    end as observed_value
from known
inner join means as campaign on known.campaign_id = campaign.campaign_id
inner join means as account on account.campaign_id is null
order by known.campaign_id, known.keyword_id;

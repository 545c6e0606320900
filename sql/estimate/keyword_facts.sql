-- A row a keyword, with its state and what was observed of it.
with spent as (
    select
        keyword_id,
        stable_sum(clicks * cpc) as observed_spend
    from keyword_levels
    group by keyword_id
),

arrivals as (
    select
        next_keyword_id as keyword_id,
        sum(steps) as steps
    from click_steps
    group by next_keyword_id
)

select
    keywords.keyword_id,
    keywords.campaign_id,
    keyword_states.group_id,
    keyword_states.state_id,
    keyword_states.pooled,
    campaign_names.campaign,
    keywords.keyword,
    keywords.clicks,
    keywords.paid_clicks,
    keywords.conversions,
    cast(keywords.clicks - coalesce(arrivals.steps, 0) as bigint) as journeys,
    keywords.unpaid,
    keywords.cpc,
    keywords.cpc_source,
    keywords.value_source,
    spent.observed_spend,
    keywords.observed_value,
    limited.min_share,
    limited.max_share
from keywords
inner join campaign_names on keywords.campaign_id = campaign_names.campaign_id
inner join keyword_states on keywords.keyword_id = keyword_states.keyword_id
inner join spent on keywords.keyword_id = spent.keyword_id
left join arrivals on keywords.keyword_id = arrivals.keyword_id
left join limited on keywords.keyword_id = limited.keyword_id
order by keyword_states.state_id, keywords.keyword_id;

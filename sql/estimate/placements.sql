-- A row a place where --costs lists a keyword of the log. Names are the report's, which the ad platform knows.
with listed as (
    select distinct
        campaign,
        ad_group,
        keyword,
        match_type
    from cost_rows
    where problem is null and ad_group is not null
),

logged as (
    select
        campaign_names.campaign,
        campaign_names.campaign_key,
        keywords.keyword
    from keywords
    inner join campaign_names on keywords.campaign_id = campaign_names.campaign_id
)

select
    logged.campaign,
    logged.keyword,
    coalesce(listed.campaign, logged.campaign) as platform_campaign,
    listed.ad_group,
    listed.keyword as platform_keyword,
    listed.match_type
from logged
inner join listed on bare_key(logged.keyword) = bare_key(listed.keyword)
where
    (listed.campaign is null or logged.campaign_key in ('all', name_key(listed.campaign)))
    -- A log that tells match types apart names one of them.
    and name_key(logged.keyword) in (bare_key(listed.keyword), name_key(listed.keyword))
order by logged.campaign, logged.keyword, platform_campaign, listed.ad_group, platform_keyword, listed.match_type;

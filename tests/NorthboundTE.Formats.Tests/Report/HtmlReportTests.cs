using Microsoft.Playwright;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Report;
using NorthboundTE.Formats.Tests.Views;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Report;

/// <summary>Opens reports from disk in Chromium, with the network off.</summary>
public sealed class HtmlReportTests
{
    private const string HostileAsShown = @"</script><img src=x onerror=alert(1)>\u001b[2J";

    private const string FillsOfLinkToEast =
        "links => links.filter(l => l.textContent.includes('/1 -> east/1')).map(l => getComputedStyle(l).fill)";

    private const string CountOfVisible =
        "names => names.filter(name => getComputedStyle(name).display !== 'none').length";

    private const string HeightsOfCurves =
        "curves => curves.map(curve => 1 - curve.getBBox().y / curve.ownerSVGElement.viewBox.baseVal.height)";

    private readonly List<string> _incidents = [];
    private TemporaryFolder _folder;
    private IPlaywright _playwright;
    private IBrowser _browser;

    [OneTimeSetUp]
    public async Task StartBrowser()
    {
        var chromium = Tools.Require("chromium");
        var options = new BrowserTypeLaunchOptions
        {
            ExecutablePath = chromium,
            Args = ["--disable-gpu", "--disable-quic"],
        };
        _folder = new TemporaryFolder();
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(options);
    }

    [OneTimeTearDown]
    public async Task StopBrowser()
    {
        if (_browser is not null)
        {
            await _browser.DisposeAsync();
        }

        _playwright?.Dispose();
        _folder?.Dispose();
    }

    [TearDown]
    public void The_page_raised_no_error_and_asked_for_nothing()
    {
        string[] incidents = [.. _incidents];
        _incidents.Clear();
        Assert.That(incidents, Is.Empty);
    }

    [Test]
    public async Task A_plan_shows_load_tables_and_a_diff_in_which_names_stay_text()
    {
        var page = await Open(path => HtmlReport.Write(path, SamplePlans.Small(SamplePlans.HostileName)));
        var fills = await page.Locator(".link").EvaluateAllAsync<string[]>(FillsOfLinkToEast);

        Assert.That(fills, Is.EqualTo(["rgb(201, 24, 47)", "rgb(74, 148, 212)"]), "red before, blue after");
        Assert.That(await page.Locator("tr[data-switch]").First.InnerTextAsync(), Does.Match(@"east\s+45 → 46 of 50"));
        Assert.That(await page.Locator("img").CountAsync(), Is.Zero);

        await page.Locator(".switch circle").Nth(2).ClickAsync();
        var switchesListed = await page.Locator(".diff tbody td:nth-child(2)").AllInnerTextsAsync();
        Assert.That(switchesListed, Is.EqualTo([HostileAsShown]));

        await page.FillAsync("input", "CAROL was");
        var rowsFound = await page.Locator(".diff tbody tr").AllInnerTextsAsync();
        Assert.That(rowsFound, Has.One.Items.And.One.StartsWith("~\teast\troute\tany → carol"));
    }

    [Test]
    public async Task A_large_plan_pages_its_diff_and_names_switches_on_zooming_in()
    {
        var page = await Open(path => HtmlReport.Write(path, SamplePlans.Large(315)));

        await page.ClickAsync("button");
        Assert.That(await page.InnerTextAsync("output"), Is.EqualTo("3,150 of 3,150"));
        Assert.That(await page.Locator(".diff tbody tr").CountAsync(), Is.EqualTo(400));
        Assert.That(await NamesShown(), Is.EqualTo(2));

        await page.Locator(".map").First.DispatchEventAsync("dblclick");
        await page.Locator(".map").First.DispatchEventAsync("dblclick");
        Assert.That(await NamesShown(), Is.EqualTo(2 * 315));

        await page.SetViewportSizeAsync(390, 800);
        Assert.That(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), Is.EqualTo(390));

        Task<int> NamesShown() => page.Locator(".switch text").EvaluateAllAsync<int>(CountOfVisible);
    }

    [Test]
    public async Task A_click_on_a_link_shows_the_load_with_its_cable_cut_and_another_brings_it_back()
    {
        var plan = ProtectedTriangle.Plan(ProtectedTriangle.Plain, ProtectedTriangle.Protected);
        var page = await Open(path => HtmlReport.Write(path, plan));
        var after = page.Locator("figure").Last;
        var link = after.Locator("[data-link='0']");
        var intact = await page.InnerHTMLAsync(".maps .map >> nth=1");
        Assert.That(await page.InnerTextAsync(".headlines"), Does.Match(@"Cuts survived\s+0 → 3\s+of 3"));

        await link.ClickAsync();
        var outcomes = await page.Locator(".outcome").AllInnerTextsAsync();
        Assert.That(outcomes[0], Does.StartWith("With s1/1 - s2/1 cut, flow h1 → h2"));
        Assert.That(outcomes[1], Does.Contain("every flow survives").And.EndWith("s1/2 → s3/2, at 90.0%."));
        Assert.That(await after.Locator(".figure:visible").AllTextContentsAsync(), Is.EquivalentTo(["90%", "60%"]));
        Assert.That(await after.Locator(".link.load5").TextContentAsync(), Does.StartWith("s1/2 -> s3/2: 90.0% of"));
        Assert.That(await page.Locator(".link.cut").CountAsync(), Is.EqualTo(4));

        await link.ClickAsync();
        Assert.That(await page.InnerHTMLAsync(".maps .map >> nth=1"), Is.EqualTo(intact));
        Assert.That(await page.Locator(".outcome").AllInnerTextsAsync(), Is.All.Empty);
    }

    [Test]
    public async Task A_cut_recolours_a_map_without_arrows_and_its_caption_stays_text()
    {
        var large = SamplePlans.Large(30);
        var changed = new Dictionary<int, double>
        {
            [0] = 0,
            [1] = 0,
            [2] = 1.5,
        };
        var cut = new Cut(0, IsBridge: false, SamplePlans.HostileName, LostFlows: 1, changed, BusiestLink: 2, 1.5);
        var page = await Open(path => HtmlReport.Write(path, large with { CutsAfter = new CutFigures([cut]) }));
        var busiest = page.Locator("[data-link='2']").Last;

        await page.Locator("[data-link='1']").Last.DispatchEventAsync("click");
        Assert.That(await busiest.GetAttributeAsync("class"), Is.EqualTo("link load6"));
        Assert.That(await page.InnerTextAsync(".outcome"), Does.Contain(HostileAsShown));

        await page.Keyboard.PressAsync("Escape");
        Assert.That(await busiest.GetAttributeAsync("class"), Is.EqualTo("link load1"));
    }

    [Test]
    public async Task A_comparison_marks_the_best_and_draws_each_result()
    {
        var rows = SamplePlans.Comparison(SamplePlans.HostileName);

        var page = await Open(path => HtmlReport.Write(path, Samples.Network, rows));

        Assert.That(await page.Locator(".best").AllTextContentsAsync(), Is.EqualTo(["59", "3", "60.6%", "250 ms"]));
        Assert.That(await page.Locator(".comparison th").Last.InnerTextAsync(), Does.StartWith(HostileAsShown));
        Assert.That(await page.Locator(".map").CountAsync(), Is.EqualTo(2));
        Assert.That(await page.Locator(".columns i").CountAsync(), Is.EqualTo(6));
    }

    [Test]
    public async Task A_yardstick_is_drawn_without_tables_and_is_never_the_best()
    {
        var ecmp = new ComparisonRow("ecmp", new Figures([], [0.1, 0, 0, 0]), TimeSpan.Zero)
        {
            IsYardstick = true,
            Obstacle = "never installed",
        };
        ComparisonRow[] rows = [.. SamplePlans.Comparison("paper"), ecmp];
        var page = await Open(path => HtmlReport.Write(path, Samples.Network, rows));

        var cells = await page.Locator(".comparison tr").Last.Locator("td:not(.best)").AllTextContentsAsync();
        Assert.That(cells, Is.EqualTo(["-", "-", "-", "10.0%", "0", "-", "0 s"]));
        Assert.That(await page.Locator(".map").CountAsync(), Is.EqualTo(3));
        Assert.That(await page.Locator(".columns").CountAsync(), Is.EqualTo(2));
    }

    [Test]
    public async Task A_replay_draws_its_curves_to_scale_marks_refusals_and_keeps_labels_text()
    {
        var page = await Open(path => HtmlReport.Write(path, SampleReplays.Small(SamplePlans.HostileName)));
        var chart = page.Locator(".chart").First;

        var tops = await chart.Locator(".curve").EvaluateAllAsync<double[]>(HeightsOfCurves);
        Assert.That(await chart.Locator(".levels span").First.InnerTextAsync(), Is.EqualTo("150%"));
        Assert.That(tops.Select(share => 1.5 * share), Is.EqualTo([0.8, 1, 1.3]).Within(0.001), "ours is on top");
        Assert.That(
            await chart.Locator(".refused").TextContentAsync(),
            Is.EqualTo($"{HostileAsShown}: hifi 130.0%, ecmp 100.0%, optimum 80.0%; refused: east is full")
        );
        Assert.That(await page.Locator(".chart").Last.Locator(".levels span").First.InnerTextAsync(), Is.EqualTo("8"));
        Assert.That(await page.Locator("img").CountAsync(), Is.Zero);

        await page.SetViewportSizeAsync(390, 800);
        Assert.That(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), Is.EqualTo(390));
    }

    [Test]
    public async Task A_long_replay_draws_the_worst_of_every_few_cycles()
    {
        var page = await Open(path => HtmlReport.Write(path, SampleReplays.Rising(4_500)));
        var bands = page.Locator(".chart").First.Locator(".band");

        Assert.That(await bands.CountAsync(), Is.EqualTo(1_500));
        Assert.That(await bands.Last.TextContentAsync(), Is.EqualTo("4498: hifi 450.0%, ecmp 0.0%, optimum -"));
    }

    private async Task<IPage> Open(Action<string> write)
    {
        var path = _folder.PathOf("report.html");
        var address = new Uri(path).AbsoluteUri;
        write(path);
        var page = await _browser.NewPageAsync(new() { Offline = true });
        page.PageError += (_, error) => _incidents.Add(error);
        page.Console += (_, message) => _incidents.Add(message.Text);
        page.Request += (_, request) =>
        {
            if (request.Url != address)
            {
                _incidents.Add(request.Url);
            }
        };
        await page.GotoAsync(address);
        return page;
    }
}

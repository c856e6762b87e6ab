namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

public class FaultTourTests
{
    [Category("Long")]
    [TestCaseSource(typeof(BoardSpecs), nameof(BoardSpecs.Names))]
    public void Tour(string name)
    {
        var tour = new FaultTour(new BoardBench(BoardSpecs.ByName[name]));
        tour.MeetMishaps();
        Assert.That(tour.Seen, Is.EquivalentTo(tour.Expected), string.Join('\n', tour.Diary));
    }
}
